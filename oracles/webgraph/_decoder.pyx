# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""`decoding`, compiled. It gives the same lists, and finds the same ones damaged.

The file and the index may hold anything. Bits past the file's end read as zeros, in which no code
ends, so every loop over codes stops there. No code gives 2^57 or more, so no sum overflows.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

import numpy as np

from oracles.webgraph.decoding import Damaged, slots_for

cdef extern from *:
    """
    static inline uint64_t big_endian(const uint8_t *b) {
        return (uint64_t)b[0] << 56 | (uint64_t)b[1] << 48 | (uint64_t)b[2] << 40
            | (uint64_t)b[3] << 32 | (uint64_t)b[4] << 24 | (uint64_t)b[5] << 16
            | (uint64_t)b[6] << 8 | b[7];
    }
    #if defined(__GNUC__)
    #define leading_zeros __builtin_clzll
    #else
    static int leading_zeros(uint64_t x) { int k = 0; while (!(x << k >> 63)) k++; return k; }
    #endif
    """
    uint64_t big_endian(const uint8_t *b) noexcept nogil
    int leading_zeros(uint64_t nonzero) noexcept nogil

cdef enum:
    WIDEST = 56
    SMALL = 4096  # Room for so many entries is never given back.

cdef struct Bits:
    const uint8_t *data
    int64_t size, position

cdef struct Row:
    int64_t *at
    int64_t size, room

cdef struct Kept:
    Row row
    int64_t vertex, depth


cdef int damaged() except -1:
    raise Damaged


cdef inline uint64_t peek(Bits *bits) noexcept:
    """At least the next 57 bits, from the highest down."""
    cdef int64_t k, byte = bits.position >> 3
    cdef uint64_t word = 0
    if byte + 8 <= bits.size:
        word = big_endian(bits.data + byte)
    else:
        for k in range(bits.size - byte):
            word |= <uint64_t>bits.data[byte + k] << (56 - 8 * k)
    return word << (bits.position & 7)


cdef inline int64_t take(Bits *bits, int64_t count) noexcept:
    cdef int64_t found = peek(bits) >> 1 >> (63 - count)
    bits.position += count
    return found


cdef inline int64_t unary(Bits *bits, int64_t most) except -1:
    cdef int64_t zeros = 0
    cdef uint64_t word = peek(bits)
    while not word and zeros <= most:
        zeros += WIDEST
        bits.position += WIDEST
        word = peek(bits)
    if not word or zeros + leading_zeros(word) > most:
        return damaged()
    bits.position += leading_zeros(word) + 1
    return zeros + leading_zeros(word)


cdef inline int64_t gamma(Bits *bits) except -1:
    cdef int64_t width = unary(bits, WIDEST)
    return (<int64_t>1 << width | take(bits, width)) - 1


cdef inline int64_t zeta(Bits *bits, int64_t k) except -1:
    cdef int64_t low = unary(bits, WIDEST) * k
    if low + k - 1 > WIDEST:
        return damaged()
    cdef int64_t full = take(bits, low + k), least = <int64_t>1 << low
    cdef bint is_short = full >> 1 < least
    bits.position -= is_short
    return ((full >> 1) + least if is_short else full) - 1


cdef inline int64_t with_sign(int64_t x) noexcept:
    return (x >> 1) ^ -(x & 1)


cdef int resize(Row *row, int64_t room) except -1:
    cdef void *block = realloc(row.at, room * sizeof(int64_t))
    if block == NULL:
        raise MemoryError
    row.at, row.room = <int64_t *>block, room
    return 0


cdef inline int reserve(Row *row, int64_t more) except -1:
    """Room for so many more entries, and for the mark that `merge` sets after the last."""
    if row.size + more >= row.room:
        resize(row, max(row.size + more + 16, 2 * row.room))
    return 0


cdef inline int clear(Row *row) except -1:
    row.size = 0
    if not 0 < row.room <= SMALL:
        resize(row, 16)
    return 0


cdef inline int extend(Row *row, const int64_t *entries, int64_t count) except -1:
    reserve(row, count)
    memcpy(row.at + row.size, entries, count * sizeof(int64_t))
    row.size += count
    return 0


cdef inline int merge(Row *first, Row *second, Row *out) except -1:
    """The union of two rising rows."""
    cdef int64_t x, y, size = 0
    cdef int64_t *a = first.at
    cdef int64_t *b = second.at
    clear(out)
    reserve(out, first.size + second.size)
    cdef int64_t *to = out.at
    a[first.size] = b[second.size] = INT64_MAX
    while True:
        x, y = a[0], b[0]
        if x == y == INT64_MAX:
            out.size = size
            return 0
        to[size] = min(x, y)
        size += 1
        a += x <= y
        b += y <= x


cdef inline int join(Row *row, Row *other, Row *spare) except -1:
    """Make `row` the union, at the expense of the other two."""
    if row.size and other.size:
        merge(row, other, spare)
        row[0], spare[0] = spare[0], row[0]
    elif other.size:
        row[0], other[0] = other[0], row[0]
    return 0


cdef inline int copied(Bits *bits, Row *source, Row *out) except -1:
    cdef int64_t k, length, start = 0, count = gamma(bits)
    for k in range(count):
        length = gamma(bits) + (k > 0)
        if length > source.size - start:
            return damaged()
        if not k & 1:
            extend(out, source.at + start, length)
        start += length
    return 0 if count & 1 else extend(out, source.at + start, source.size - start)


cdef inline uint64_t mixed(uint64_t v) noexcept:
    cdef uint64_t x = (v + 1) * 0x9E3779B97F4A7C15ULL
    x = (x ^ x >> 32) * 0xD6E8FEB86659FD93ULL
    return x ^ x >> 32


cdef inline uint64_t turned(uint64_t x) noexcept:
    return x ^ x >> 29 | 1


cdef class Lists:
    cdef Kept *kept
    cdef int64_t slots

    def __dealloc__(self):
        cdef int64_t k
        for k in range(self.slots):
            free(self.kept[k].row.at)
        free(self.kept)

    cdef int keep(self, int64_t slots) except -1:
        cdef int64_t k
        self.kept = <Kept *>calloc(slots, sizeof(Kept))
        if self.kept == NULL:
            raise MemoryError
        self.slots = slots
        for k in range(slots):
            self.kept[k].vertex = -1
        return 0

    @cython.final
    cdef inline Kept *slot(self, int64_t v) noexcept:
        return self.kept + (v & (self.slots - 1))

    cdef Row *fetch(self, int64_t v) except NULL:
        """The row holds until the next fetch."""
        raise NotImplementedError

    @cython.final
    cdef inline Row *next(self, int64_t v) except NULL:
        """Other Python code can run only here, between two lists."""
        PyErr_CheckSignals()
        return self.fetch(v)

    def sizes(self, const int64_t[::1] v):
        cdef int64_t k
        cdef int64_t[::1] out = (found := np.empty(len(v), np.int64))
        for k in range(v.shape[0]):
            out[k] = self.next(v[k]).size
        return found

    def fill(
        self,
        const int64_t[::1] v,
        const int64_t[::1] sizes,
        const int64_t[::1] starts,
        int64_t[::1] out,
    ):
        cdef int64_t k
        cdef Row *row
        for k in range(min(v.shape[0], sizes.shape[0], starts.shape[0])):
            row = self.next(v[k])
            if row.size != sizes[k] or not 0 <= starts[k] <= out.shape[0] - row.size:
                damaged()
            if row.size:
                memcpy(&out[starts[k]], row.at, row.size * sizeof(int64_t))

    def entries(self, const int64_t[::1] v, const int64_t[::1] i):
        cdef int64_t k
        cdef Row *row
        cdef int64_t[::1] out = (found := np.empty(min(len(v), len(i)), np.int64))
        for k in range(out.shape[0]):
            row = self.next(v[k])
            out[k] = row.at[i[k]] if 0 <= i[k] < row.size else -1
        return found

    def contains(self, const int64_t[::1] u, const int64_t[::1] v):
        cdef int64_t k, low, high, middle
        cdef Row *row
        cdef uint8_t[::1] out = (found := np.empty(min(len(u), len(v)), np.uint8))
        for k in range(out.shape[0]):
            row = self.next(u[k])
            low, high = 0, row.size
            while low < high:
                middle = (low + high) >> 1
                if row.at[middle] < v[k]:
                    low = middle + 1
                else:
                    high = middle
            out[k] = low < row.size and row.at[low] == v[k]
        return found.view(bool)


@cython.final
cdef class Decoder(Lists):
    cdef const uint8_t[::1] data
    cdef const int64_t[::1] words, bases, places
    cdef bint indexed
    cdef Bits start
    cdef int64_t n, most_arcs, window, chain, interval, k
    cdef Row part, spare, waiting
    cdef readonly int64_t scanned, position, arcs, deepest
    cdef readonly uint64_t forward, backward

    def __cinit__(self, data, coding, offsets=None):
        self.data = data
        self.start = Bits(&self.data[0], self.data.shape[0], 0)
        self.n, self.most_arcs, self.window = coding.n, coding.arcs, coding.window
        self.chain, self.interval, self.k = coding.chain, coding.interval, coding.zeta
        self.keep(slots_for(coding.window))
        if offsets is not None:
            self.words, self.bases, self.places = offsets.words, offsets.bases, offsets.places
            self.indexed = min(len(self.bases), len(self.places)) > self.n >> 6

    def __dealloc__(self):
        free(self.part.at)
        free(self.spare.at)
        free(self.waiting.at)

    def scan(self, int64_t count):
        cdef int64_t k, v, size, back
        cdef Bits bits = self.start
        cdef int64_t[:, ::1] out = (found := np.empty((2, count), np.int64))
        for k in range(count):
            PyErr_CheckSignals()
            v, bits.position = self.scanned, self.position
            size = self.opening(v, &bits, &back)
            if v >= self.n or size > self.most_arcs - self.arcs:
                damaged()
            self.rest(v, &bits, size, back, -1)
            out[0, k], out[1, k] = bits.position - self.position, size
            self.scanned, self.position, self.arcs = v + 1, bits.position, self.arcs + size
            self.deepest = max(self.deepest, self.slot(v).depth)
            self.hash(v, &self.slot(v).row)
        return found[0], found[1]

    cdef Row *fetch(self, int64_t v) except NULL:
        cdef int64_t size, back, u = v
        cdef int64_t[4] opened
        cdef int64_t *top
        cdef Bits bits = self.start
        if not self.indexed or not 0 <= v < self.n:
            damaged()
        clear(&self.waiting)
        while self.slot(u).vertex != u:
            if self.waiting.size > 4 * self.chain:
                damaged()
            bits.position = self.offset(u)
            size = self.opening(u, &bits, &back)
            opened[0], opened[1], opened[2], opened[3] = u, bits.position, size, back
            extend(&self.waiting, opened, 4)
            if not back:
                break
            u -= back
        while self.waiting.size:
            self.waiting.size -= 4
            top = self.waiting.at + self.waiting.size
            bits.position = top[1]
            self.rest(top[0], &bits, top[2], top[3], self.offset(top[0] + 1))
        return &self.slot(v).row

    cdef inline int64_t offset(self, int64_t v) except -1:
        """As `Rising.one`."""
        cdef int64_t place = self.places[v >> 6], width = place & 127, bit = (v & 63) * width
        cdef int64_t word = max(0, min((place >> 7) + (bit >> 6), self.words.shape[0] - 1))
        cdef uint64_t found = self.words[word] >> (bit & 63)
        if width < 64:
            found &= (<uint64_t>1 << width) - 1
        found += <uint64_t>self.bases[v >> 6]
        return <int64_t>found if found <= <uint64_t>(8 * self.start.size) else damaged()

    cdef inline int64_t opening(self, int64_t v, Bits *bits, int64_t *back) except -1:
        cdef int64_t size = gamma(bits)
        back[0] = unary(bits, min(v, self.window)) if size and self.window else 0
        return size if size <= self.n else damaged()

    cdef int rest(self, int64_t v, Bits *bits, int64_t size, int64_t back, int64_t end) except -1:
        cdef Kept *own = self.slot(v)
        cdef Kept *source = self.slot(v - back)
        cdef Row *row = &own.row
        cdef int64_t left
        own.vertex, own.depth = -1, source.depth + 1 if back else 0
        clear(row)
        if back:
            if source.vertex != v - back or own.depth > self.chain:
                return damaged()
            copied(bits, &source.row, row)
        left = size - row.size
        if left > 0 and self.interval:
            left -= self.intervals(bits, v, left)
            join(row, &self.part, &self.spare)
        if left > 0:
            self.residuals(bits, v, left)
            join(row, &self.part, &self.spare)
        if row.size != size or bits.position > 8 * bits.size or 0 <= end != bits.position:
            return damaged()
        own.vertex = v
        return 0

    cdef inline int64_t intervals(self, Bits *bits, int64_t v, int64_t most) except -1:
        cdef int64_t k, j, length, start = 0, count = gamma(bits)
        cdef Row *row = &self.part
        clear(row)
        for k in range(count):
            start = start + 1 + gamma(bits) if k else v + with_sign(gamma(bits))
            length = gamma(bits) + self.interval
            if not 0 <= start <= self.n - length or length > most - row.size:
                return damaged()
            reserve(row, length)
            for j in range(length):
                row.at[row.size + j] = start + j
            row.size += length
            start += length
        return row.size

    cdef inline int residuals(self, Bits *bits, int64_t v, int64_t count) except -1:
        cdef int64_t k, gap, entry = 0
        cdef Row *row = &self.part
        clear(row)
        for k in range(count):
            gap = zeta(bits, self.k)
            entry = entry + 1 + gap if k else v + with_sign(gap)
            if not 0 <= entry < self.n:
                return damaged()
            reserve(row, 1)
            row.at[k] = entry
            row.size = k + 1
        return 0

    cdef inline void hash(self, int64_t v, Row *row) noexcept:
        cdef int64_t k
        cdef uint64_t head, heads = 0, turned_heads = 0
        for k in range(row.size):
            head = mixed(row.at[k])
            heads += head
            turned_heads += turned(head)
        self.forward += turned(mixed(v)) * heads
        self.backward += mixed(v) * turned_heads


@cython.final
cdef class Union(Lists):
    cdef Lists ahead, behind

    def __cinit__(self, Lists ahead not None, Lists behind not None):
        self.ahead, self.behind = ahead, behind
        self.keep(slots_for(0))

    cdef Row *fetch(self, int64_t v) except NULL:
        cdef Kept *own = self.slot(v)
        cdef Row *row = &own.row
        cdef int64_t k, size = 0
        if own.vertex != v or v < 0:
            own.vertex = -1
            merge(self.ahead.fetch(v), self.behind.fetch(v), row)
            for k in range(row.size):
                row.at[size] = row.at[k]
                size += row.at[k] != v
            own.vertex, row.size = v, size
        return row
