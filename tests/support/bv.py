"""Writes BV files, choosing at random among the ways in which a list may be coded."""

import itertools
import random


def unary(x):
    return "0" * x + "1"


def gamma(x):
    return "0" * ((x + 1).bit_length() - 1) + f"{x + 1:b}"


def zeta(x, k):
    """x + 1 in the minimal binary code of its range, 2^hk up to 2^(hk + k)."""
    h = ((x + 1).bit_length() - 1) // k
    place, size = x + 1 - 2 ** (h * k), 2 ** (h * k + k) - 2 ** (h * k)
    width = (size - 1).bit_length()
    short = 2**width - size
    place, width = (place, width - 1) if place < short else (place + short, width)
    return unary(h) + (f"{place:0{width}b}" if width else "")


def natural(x):
    return 2 * x if x >= 0 else -2 * x - 1


def coded(lists, window=7, chain=3, interval=4, k=3, seed=0):
    rng, depths, bits = random.Random(seed), [], []
    for v, own in enumerate(lists):
        usable = [r for r in range(1, min(v, window) + 1) if depths[v - r] < chain]
        back, rest = rng.choice([0, *usable, *usable]) if own else 0, sorted(own)
        depths.append(depths[v - back] + 1 if back else 0)
        bits.append(gamma(len(own)) + (unary(back) if own and window else ""))
        if back:
            source = sorted(lists[v - back])
            runs = [len(list(x)) for _, x in itertools.groupby([True, *(w in own for w in source)])]
            bits += [gamma(len(runs) - 1), *(gamma(x - 1) for x in runs[:-1])]
            rest = sorted(set(own) - set(source))
        if rest and interval:
            groups = itertools.groupby(enumerate(rest), lambda x: x[1] - x[0])
            runs = [[w for _, w in group] for _, group in groups]
            runs = [x for x in runs if len(x) >= interval]
            bits.append(gamma(len(runs)))
            for last, run in itertools.pairwise([None, *runs]):
                bits.append(gamma(run[0] - last[-1] - 2 if last else natural(run[0] - v)))
                bits.append(gamma(len(run) - interval))
            rest = sorted(set(rest).difference(*runs))
        for last, w in itertools.pairwise([None, *rest]):
            bits.append(zeta(natural(w - v) if last is None else w - last - 1, k))
    return "".join(bits)


def packed(bits):
    return bytes(int(bits[at : at + 8].ljust(8, "0"), 2) for at in range(0, len(bits), 8))


def transposed(lists):
    behind = [[] for _ in lists]
    for v, own in enumerate(lists):
        for w in own:
            behind[w].append(v)
    return behind


def write(path, lists, window=7, chain=3, interval=4, k=3, seed=0, **changed):
    path.write_bytes(packed(coded(lists, window, chain, interval, k, seed)))
    entries = {
        "graphclass": "it.unimi.dsi.webgraph.BVGraph",
        "version": 0,
        "nodes": len(lists),
        "arcs": sum(map(len, lists)),
        "windowsize": window,
        "maxrefcount": chain,
        "minintervallength": interval,
        "zetak": k,
        "compressionflags": "",
        **changed,
    }
    lines = (f"{key}={value}\n" for key, value in entries.items() if value is not None)
    path.with_suffix(".properties").write_text("#BVGraph properties\n" + "".join(lines))
    return path


def write_both(path, lists, ending="-t", **coding):
    write(path.with_stem(path.stem + ending), transposed(lists), **coding)
    return write(path, lists, **coding)


def weblike(n, seed=0):
    """Lists with runs, loops and far entries, which resemble the ones before them."""
    rng, lists = random.Random(seed), [[]]
    for v in range(n):
        start = rng.randrange(n)
        own = {w for w in rng.choice(lists[-4:]) if rng.random() < 0.8}
        own.update(range(start, min(n, start + rng.choice([0, 0, 2, 5, 9]))))
        own.update(rng.choice([v, rng.randrange(n)]) for _ in range(rng.randrange(3)))
        lists.append(sorted(own) if rng.random() < 0.8 else [])
    return lists[1:]
