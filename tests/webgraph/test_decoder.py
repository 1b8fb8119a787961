"""Both forms of the decoder, on sound and damaged bits. `.ci/check-kernel` runs this too."""

import io
import random

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import bv

from oracles.protocol import ints
from oracles.webgraph import decoding, stream
from oracles.webgraph.properties import Coding
from oracles.webgraph.rising import BLOCK, Rising, RisingWriter


def rising(gaps, step=BLOCK):
    file = io.BytesIO()
    writer = RisingWriter(file, len(gaps), 0, 1)
    for start in range(0, max(1, len(gaps)), step):
        writer.add(ints(gaps[start : start + step]))
    return Rising(np.frombuffer(file.getvalue(), np.int64).copy(), len(gaps), 0)


def sample(seed, most=70):
    """The bytes are an array of their own, so that a sanitizer sees any read past them."""
    rng = random.Random(seed)
    lists = bv.weblike(rng.randint(1, most), seed)
    choices = [0, 1, 7, 63, 64, 100], [0, 1, 3, 1000], [0, 1, 2, 4], [1, 2, 3, 5, 16]
    how = [rng.choice(x) for x in choices]
    data = np.frombuffer(bv.packed(bv.coded(lists, *how, seed)), np.uint8).copy()
    return lists, data, Coding(len(lists), sum(map(len, lists)), *how)


def whole(lists, v):
    sizes = lists.sizes(ints([v]))
    lists.fill(ints([v]), sizes, ints([0]), out := np.empty(sizes[0], np.int64))
    return out.tolist()


def test_the_codes_are_those_of_the_published_tables():
    assert [bv.gamma(x) for x in range(4)] == ["1", "010", "011", "00100"]
    assert [bv.zeta(x, 1) for x in range(9)] == [bv.gamma(x) for x in range(9)]
    assert [bv.zeta(x, 3) for x in (0, 1, 6, 7)] == ["100", "1010", "1111", "0100000"]


@given(
    st.sampled_from([0, 1, 63, 64, 65, 128, 300]),
    st.sampled_from([1, 4, 2**10, 2**26, 2**50]),
    st.sampled_from([BLOCK, 4 * BLOCK]),
)
def test_a_rising_sequence_gives_its_numbers_back(n, top, step):
    rng = np.random.default_rng(n)
    gaps = rng.integers(top + 1, size=n) * (rng.random(n) < 0.6)
    numbers, stored = np.append(0, gaps.cumsum()), rising(gaps, step)
    assert stored.at(np.arange(n + 1)).tolist() == numbers.tolist()
    assert list(map(stored.one, range(n + 1))) == numbers.tolist()
    values = np.concatenate([numbers, numbers - 1])
    values = values[(values >= 0) & (values < numbers[-1])]
    assert (stored.last_at_most(values) == numbers.searchsorted(values, side="right") - 1).all()


@given(st.integers(0, 10**6))
def test_lists_come_back_in_any_order_under_any_parameters(seed):
    lists, data, coding = sample(seed, 200)
    figures = set()
    for form in {stream.Decoder, decoding.Decoder}:
        lengths, sizes = (scan := form(data.data, coding)).scan(coding.n)
        assert sizes.tolist() == list(map(len, lists))
        figures.add((scan.position, scan.forward, scan.backward, scan.deepest))
        decoder = form(data.data, coding, rising(lengths))
        u, w = np.random.default_rng(seed).integers(coding.n, size=(2, coding.n))
        assert [whole(decoder, v) for v in u] == [lists[v] for v in u]
        asked = list(zip((lists[v] for v in u), w, strict=True))
        assert decoder.contains(u, w).tolist() == [x in own for own, x in asked]
        assert decoder.entries(u, w % 9).tolist() == [(own + [-1] * 9)[x % 9] for own, x in asked]
    assert len(figures) == 1


def test_a_chain_of_any_length_needs_no_recursion(form):
    lists = [[0, 5]] * 3000
    bits = bv.coded(lists[:1], 1) + (bv.gamma(2) + bv.unary(1) + bv.gamma(0)) * 2999
    data, coding = bv.packed(bits), Coding(3000, 6000, 1, 2999, 4, 3)
    offsets = rising(stream.Decoder(data, coding).scan(3000)[0])
    assert whole(stream.Decoder(data, coding, offsets), 2999) == [0, 5]
    shorter = attrs.evolve(coding, chain=2998)
    with pytest.raises(decoding.Damaged):
        stream.Decoder(data, shorter).scan(3000)
    with pytest.raises(decoding.Damaged):
        whole(stream.Decoder(data, shorter, offsets), 2999)


def test_a_list_past_the_kept_room_is_whole_and_so_is_the_next_in_its_place(form):
    lists = [[*range(0, 300, 3), *range(400, 6000)], [1, *range(400, 6000)], *[[7]] * 5998]
    data, coding = bv.packed(bv.coded(lists, interval=0)), Coding(6000, 10**6, 7, 3, 0, 3)
    decoder = stream.Decoder(data, coding, rising(stream.Decoder(data, coding).scan(6000)[0]))
    assert [whole(decoder, v) for v in (1, 65, 0, 64, 1)] == [lists[v] for v in (1, 65, 0, 64, 1)]


@pytest.mark.parametrize(
    "bits",
    [
        bv.gamma(2**38) + "1" + bv.gamma(0) + "100" * 5,
        bv.gamma(2**38) + "1" + bv.gamma(2**50) + "1" * 20,
        bv.gamma(2**55) + "1" + bv.gamma(1) + "1" + bv.gamma(2**55 - 4),
        bv.gamma(1) + "1" + bv.gamma(0) + "0" * 55 + "1" * 200,
        "0" * 10**4,
    ],
    ids=["length", "intervals", "interval", "gap", "zeros"],
)
def test_a_vast_claim_allocates_nothing(form, bits):
    with pytest.raises(decoding.Damaged):
        stream.Decoder(bv.packed(bits), Coding(2**39, 2**62, 7, 3, 4, 3)).scan(1)


def outcome(work, *arguments):
    try:
        return work(*arguments)
    except decoding.Damaged:
        return None


def scanned(decoder, n):
    return [x.tolist() for x in decoder.scan(n)], decoder.forward, decoder.backward


def damage(rng, data, coding, offsets):
    at, kind = rng.randrange(len(data)), rng.randrange(7)
    if kind == 0:
        data = data[:at].copy()
    elif kind == 1:
        data[at] ^= 1 << rng.randrange(8)
    elif kind == 2:
        data[at : at + rng.randint(1, 12)] = rng.choice([0, 255, rng.randrange(256)])
    elif kind == 3:
        data[at:] = list(rng.randbytes(len(data) - at))
    elif kind == 4:
        field = rng.choice(["window", "chain", "interval", "zeta"])
        coding = attrs.evolve(coding, **{field: rng.randint(1, 9)})
    elif kind == 5:
        offsets.words[rng.randrange(len(offsets.words))] ^= 1 << rng.randrange(12)
    else:
        offsets.words[rng.randrange(len(offsets.words))] = rng.randrange(-(2**62), 2**62)
    return data, coding


@pytest.mark.parametrize("graphs", [15, pytest.param(150, marks=pytest.mark.thorough)])
def test_fuzzed_bits_give_an_error_or_sound_lists_and_the_same_in_both_forms(compiled, graphs):
    refused = 0
    for seed in range(graphs):
        rng, (_, sound, own) = random.Random(seed), sample(seed)
        lengths, _ = stream.Decoder(sound, own).scan(n := own.n)
        for _ in range(20):
            offsets = rising(lengths)
            data, coding = damage(rng, sound.copy(), own, offsets)
            forms = stream.Decoder, decoding.Decoder
            first, second = (outcome(scanned, form(data.data, coding), n) for form in forms)
            assert first == second
            refused += first is None
            decoders = [form(data.data, coding, offsets) for form in forms]
            unions = stream.Union(*decoders[:1] * 2), decoding.Union(*decoders[1:] * 2)
            for v in rng.sample(range(-1, n + 1), min(n, 12)):
                first, second = (outcome(whole, x, v) for x in decoders)
                assert first == second
                assert first is None or first == sorted(set(first) & set(range(n)))
                without = first and [w for w in first if w != v]
                assert [outcome(whole, x, v) for x in unions] == [without] * 2
    assert refused > 5 * graphs
