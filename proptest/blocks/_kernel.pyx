# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""`rounds.explore`, compiled. It asks the same queries in the same rounds, and answers alike.

Where the backend shows its arrays, a round that fits the meter's allowance is read from them and
booked afterwards. Any other round goes to the backend, and so does one that meets a value out of
range: the arrays may be a damaged file, and it is the backend that says so.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport calloc, free, realloc

import numpy as np

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define PREFETCH(address) __builtin_prefetch(address)
    #else
    #define PREFETCH(address)
    #endif
    """
    void PREFETCH(const void *address) noexcept nogil

cdef enum:
    AHEAD = 12  # How many vertices ahead memory is fetched.
    SCANNED = 8  # Up to so many members are looked through, and need no table.
    FIRST_EDGES = 24  # A search first has room to put so many edges aside.
    LOGGED = 1024  # So many rounds are booked at a time.

# A count of entries stops here. No allowance reaches it, so it is the backend that refuses them.
cdef int64_t TOO_MANY = 1LL << 62

cdef struct Edge:
    double weight
    int64_t vertex

cdef struct Search:
    int64_t start, cap, size, expanded, quota, front
    double level
    # With room for `room` members, followed by a hash table of twice that, which holds vertex + 1.
    int64_t *members
    int64_t room
    # The edges above the level. Most are never taken, so only the first `ordered` form a heap, and
    # the others join it when the search is stuck.
    Edge *heap
    int64_t ordered, heap_size, heap_room

cdef struct Asked:
    int64_t vertex, degree, first


cdef void *resized(void *block, int64_t count, size_t size) except NULL:
    block = realloc(block, count * size)
    if block == NULL:
        raise MemoryError
    return block


cdef inline int64_t *slot(Search *one, int64_t v) noexcept:
    cdef int64_t *table = one.members + one.room
    cdef uint64_t mask = 2 * one.room - 1, at = (<uint64_t>v * 0x9E3779B97F4A7C15ULL) >> 24 & mask
    while table[at] and table[at] != v + 1:
        at = (at + 1) & mask
    return table + at


cdef inline bint has(Search *one, int64_t v) noexcept:
    cdef int64_t k
    cdef bint found = False
    if one.room > SCANNED:
        return slot(one, v)[0] != 0
    for k in range(one.size):
        found |= one.members[k] == v
    return found


cdef int grow(Search *one) except -1:
    cdef int64_t k, room = max(<int64_t>SCANNED, 4 * one.room)
    cdef int64_t *members = <int64_t *>calloc(3 * room if room > SCANNED else room, sizeof(int64_t))
    if members == NULL:
        raise MemoryError
    for k in range(one.size):
        members[k] = one.members[k]
    if one.room > 1:
        free(one.members)
    one.members, one.room = members, room
    for k in range(one.size if room > SCANNED else 0):
        slot(one, members[k])[0] = members[k] + 1
    return 0


cdef inline int add(Search *one, int64_t v) except -1:
    if one.size == one.room:
        grow(one)
    one.members[one.size] = v
    one.size += 1
    if one.room > SCANNED:
        slot(one, v)[0] = v + 1
    return 0


cdef inline bint before(Edge a, Edge b) noexcept:
    return (a.weight < b.weight) | ((a.weight == b.weight) & (a.vertex < b.vertex))


cdef inline int put_aside(Search *one, Edge edge) except -1:
    cdef int64_t at = one.heap_size
    if at == one.heap_room:
        one.heap = <Edge *>resized(one.heap, 2 * at + FIRST_EDGES, sizeof(Edge))
        one.heap_room = 2 * at + FIRST_EDGES
    one.heap[at] = edge
    one.heap_size += 1
    return 0


cdef inline void order(Search *one) noexcept:
    cdef int64_t k, at
    cdef Edge edge
    for k in range(one.ordered, one.heap_size):
        at, edge = k, one.heap[k]
        while at and before(edge, one.heap[(at - 1) >> 1]):
            one.heap[at] = one.heap[(at - 1) >> 1]
            at = (at - 1) >> 1
        one.heap[at] = edge
    one.ordered = one.heap_size


cdef inline Edge pop(Search *one) noexcept:
    cdef Edge top = one.heap[0], last = one.heap[one.heap_size - 1]
    cdef int64_t at = 0, child = 1
    one.ordered = one.heap_size = one.heap_size - 1
    while child < one.heap_size:
        child += child + 1 < one.heap_size and before(one.heap[child + 1], one.heap[child])
        if not before(one.heap[child], last):
            break
        one.heap[at] = one.heap[child]
        at, child = child, 2 * child + 1
    one.heap[at] = last
    return top


cdef inline int meet(Search *one, int64_t v, double weight) except -1:
    if weight > one.level:
        return put_aside(one, Edge(weight, v))
    return 0 if has(one, v) else add(one, v)


cdef int finish_round(Search *one, int64_t size_before) except -1:
    cdef Edge edge
    cdef int64_t gain
    if one.expanded == one.size:
        order(one)
    while one.ordered and (one.expanded == one.size or one.heap[0].weight <= one.level):
        edge = pop(one)
        if not has(one, edge.vertex):
            one.level = edge.weight
            add(one, edge.vertex)
    gain = max(1, (one.size - size_before) // one.front)
    one.quota = (one.cap - one.size + gain) // gain
    return 0


@cython.final
cdef class Rounds:
    cdef object backend
    cdef bint weighted, direct, placed, loop
    cdef Search *searches
    cdef Search **going
    cdef Asked *asked
    cdef int64_t count, going_count, asked_count, asked_room
    cdef const int64_t[::1] offsets
    cdef const int32_t[::1] targets
    cdef const double[::1] weights
    cdef int64_t n, max_degree, allowance, degree_queries, list_queries, logged
    cdef double min_weight, max_weight
    cdef int64_t log[LOGGED]

    def __cinit__(self, backend, const int64_t[:] starts, const int64_t[:] caps, bint weighted):
        cdef int64_t k
        cdef Search *one
        self.backend, self.weighted = backend, weighted
        self.searches = <Search *>calloc(len(starts), sizeof(Search))
        self.going = <Search **>calloc(len(starts), sizeof(Search *))
        if self.searches == NULL or self.going == NULL or len(caps) != len(starts):
            raise MemoryError
        self.count = len(starts)
        for k in range(self.count):
            one = &self.searches[k]
            one.start, one.cap, one.members = starts[k], caps[k], &one.start
            one.size = one.room = one.quota = 1
            self.going[self.going_count] = one
            self.going_count += one.cap > 0
        arrays, facts = backend.arrays(), backend.facts
        self.loop = facts.directed
        if arrays is not None and arrays.targets.dtype == np.int32:
            self.offsets, self.targets, self.n = arrays.offsets, arrays.targets, arrays.n
            self.max_degree = self.n if facts.max_degree is None else min(facts.max_degree, self.n)
            self.direct = not weighted
            if weighted and arrays.weights is not None and facts.max_weight is not None:
                self.weights = arrays.weights
                self.min_weight, self.max_weight = facts.min_weight, facts.max_weight
                self.direct = len(self.weights) == len(self.targets)

    def __dealloc__(self):
        cdef int64_t k
        for k in range(self.count):
            if self.searches[k].room > 1:
                free(self.searches[k].members)
            free(self.searches[k].heap)
        free(self.searches)
        free(self.going)
        free(self.asked)

    cdef int book(self) except -1:
        """Tell the meter of the rounds that were read directly. The allowance ends with that."""
        cdef int64_t k, logged = self.logged
        counts = self.degree_queries, self.list_queries
        self.degree_queries = self.list_queries = self.logged = self.allowance = 0
        if logged:
            self.backend.book(*counts, self.weighted, [self.log[k] for k in range(logged)])
        return 0

    cdef bint allows(self, int64_t count) except -1:
        if self.direct and (count > self.allowance or self.logged == LOGGED):
            self.book()
            self.allowance = min(self.backend.allowance(self.weighted), TOO_MANY - 1)
        return self.direct and count <= self.allowance

    cdef void spend(self, int64_t count) noexcept:
        self.allowance -= count
        self.log[self.logged] = count
        self.logged += 1

    cdef int choose_fronts(self, bint whole) except -1:
        cdef int64_t k, j
        cdef Search *one
        self.asked_count = 0
        for k in range(self.going_count):
            one = self.going[k]
            one.front = one.size - one.expanded
            if not whole and one.quota < one.front:
                one.front = one.quota
            if self.asked_count + one.front > self.asked_room:
                j = 2 * (self.asked_count + one.front) + self.going_count
                self.asked = <Asked *>resized(self.asked, j, sizeof(Asked))
                self.asked_room = j
            for j in range(one.front):
                self.asked[self.asked_count + j].vertex = one.members[one.expanded + j]
            self.asked_count += one.front
            one.expanded += one.front
        return 0

    cdef bint read_degrees(self) noexcept:
        cdef int64_t k, v, first, end
        for k in range(self.asked_count):
            v = self.asked[min(k + AHEAD, self.asked_count - 1)].vertex
            if 0 <= v < self.n:
                PREFETCH(&self.offsets[v])
            v = self.asked[k].vertex
            if not 0 <= v < self.n:
                return False
            first, end = self.offsets[v], self.offsets[v + 1]
            if not (0 <= first <= end <= self.targets.shape[0] and end - first <= self.max_degree):
                return False
            self.asked[k].first, self.asked[k].degree = first, end - first
        return True

    cdef int ask_degrees(self) except -1:
        cdef const int64_t[:] degrees
        cdef int64_t k
        self.placed = self.allows(self.asked_count) and self.read_degrees()
        if self.placed:
            self.spend(self.asked_count)
            self.degree_queries += self.asked_count
            return 0
        self.book()
        degrees = checked(self.backend.degrees(self.column(False)), np.int64, self.asked_count)
        for k in range(self.asked_count):
            self.asked[k].degree = max(0, degrees[k])
        return 0

    cdef column(self, bint degrees):
        found = np.empty(self.asked_count, np.int64)
        cdef int64_t[::1] view = found
        cdef int64_t k
        for k in range(self.asked_count):
            view[k] = self.asked[k].degree if degrees else self.asked[k].vertex
        return found

    cdef int64_t drop_hubs(self) except -1:
        """End the searches whose neighbours alone pass the cap. Returns the others' entries."""
        cdef int64_t k, j, at = 0, kept = 0, entries = 0, most, going_count = self.going_count
        cdef Search *one
        self.going_count = 0
        for k in range(going_count):
            one, most = self.going[k], 0
            for j in range(at, at + one.front):
                most = max(most, self.asked[j].degree)
            if most >= one.cap + self.loop and not self.weighted:
                one.size = one.cap + 1
            else:
                self.going[self.going_count] = one
                self.going_count += 1
                for j in range(at, at + one.front):
                    entries += min(self.asked[j].degree, TOO_MANY - entries)
                    self.asked[kept] = self.asked[j]
                    kept += 1
            at += one.front
        self.asked_count = kept
        return entries

    cdef bint lists_are_sound(self) noexcept:
        cdef int64_t k, j, fetched = 0
        cdef Asked asked
        cdef bint sound = True
        for k in range(self.asked_count):
            while fetched < min(k + AHEAD, self.asked_count):
                # Both ends, since even a short list often lies across two cache lines.
                asked, fetched = self.asked[fetched], fetched + 1
                j = asked.first + max(0, asked.degree - 1)
                PREFETCH(&self.targets[0] + asked.first)
                PREFETCH(&self.targets[0] + j)
                if self.weighted:
                    PREFETCH(&self.weights[0] + asked.first)
                    PREFETCH(&self.weights[0] + j)
            asked = self.asked[k]
            for j in range(asked.first, asked.first + asked.degree):
                sound &= 0 <= self.targets[j] < self.n
                if self.weighted:
                    sound &= self.min_weight <= self.weights[j] <= self.max_weight
        return sound

    cdef int ask_lists(self, int64_t entries) except -1:
        cdef const int64_t[:] targets
        cdef const double[:] weights
        cdef int64_t k, j, i, at = 0, taken = 0, size_before, going_count = self.going_count
        cdef Search *one
        cdef bint direct = entries and self.placed and self.allows(entries) and self.lists_are_sound()
        if direct:
            self.spend(entries)
            self.list_queries += entries
        elif entries:
            self.book()
            if self.weighted:
                found, heavy = self.backend.weighted_lists(self.column(False), self.column(True))
                weights = checked(heavy, np.float64, entries)
            else:
                found = self.backend.lists(self.column(False), self.column(True))
            targets = checked(found, np.int64, entries)
        self.going_count = 0
        for k in range(going_count):
            one = self.going[k]
            size_before = one.size
            for j in range(at, at + one.front):
                if direct:
                    for i in range(self.asked[j].first, self.asked[j].first + self.asked[j].degree):
                        meet(one, self.targets[i], self.weights[i] if self.weighted else 0)
                else:
                    for i in range(taken, taken + self.asked[j].degree):
                        meet(one, targets[i], weights[i] if self.weighted else 0)
                    taken += self.asked[j].degree
            at += one.front
            finish_round(one, size_before)
            self.going[self.going_count] = one
            self.going_count += one.expanded < one.size <= one.cap
        return 0


cdef checked(answers, kind, int64_t count):
    array = np.asarray(answers, kind)
    if array.shape != (count,):
        raise ValueError(f"A backend gave {array.size} answers to {count} queries.")
    return array


def explore(backend, starts, caps, int64_t radius, bint weighted):
    cdef Rounds rounds = Rounds(backend, starts, caps, weighted)
    cdef int64_t k, left = radius
    cdef Search *first = rounds.searches
    try:
        while rounds.going_count and left:
            PyErr_CheckSignals()
            rounds.choose_fronts(radius >= 0)
            rounds.ask_degrees()
            rounds.ask_lists(rounds.drop_hubs())
            left -= 1
    finally:
        rounds.book()
    sizes, levels = np.empty(rounds.count, np.int64), np.empty(rounds.count)
    cdef int64_t[::1] size_view = sizes
    cdef double[::1] level_view = levels
    for k in range(rounds.count):
        size_view[k], level_view[k] = rounds.searches[k].size, rounds.searches[k].level
    return sizes, levels, [first.members[k] for k in range(first.size * (first.size <= first.cap))]
