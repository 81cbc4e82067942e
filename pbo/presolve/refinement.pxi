"""A program as a graph of literals and rows: colour refinement, and the test of a symmetry."""


cdef inline uint64_t _mix(uint64_t a, uint64_t b) noexcept:
    a = (a + b * 0x9E3779B97F4A7C15ULL) * 0xBF58476D1CE4E5B9ULL
    a = (a ^ (a >> 31)) * 0x94D049BB133111EBULL
    return a ^ (a >> 29)


@cython.final
cdef class Graph:
    """Colours are hashes, so they only suggest a symmetry; `is_symmetry` decides."""

    cdef Halves halves
    cdef int64_t size
    cdef unordered_map[uint64_t, int] row_by_hash
    cdef vector[uint64_t] table
    #: By literal: a class that a symmetry must keep, for its cost, its range or a big row.
    cdef readonly object classes
    cdef readonly int64_t work

    def __init__(self, program):
        cdef size_t index, slots = 1
        cdef int lit
        self.halves = Halves(program)
        cdef Domain domain = program.domain
        costs = program.literal_costs()
        for lit in range(len(costs)):
            if self.halves.in_big_row[lit >> 1]:
                costs[lit] = (lit,)
            elif self.halves.spans[lit >> 1] > 1:
                costs[lit] = (costs[lit], self.halves.spans[lit >> 1], is_real(domain, lit >> 1))
        numbers = {}
        self.classes = np.array([numbers.setdefault(c, len(numbers)) for c in costs], np.uint64)
        identity = np.arange(len(costs), dtype=np.intp)
        for index in range(self.halves.degrees.size()):
            self.size += view_of(self.halves, index).size
            self.row_by_hash[self._hash(index, identity)] = index
        while slots < 2 * self.halves.counts.size():
            slots *= 2
        self.table.resize(slots)
        self.work = 10 * (self.size + len(costs)) + 50 * self.halves.degrees.size()

    cdef uint64_t _hash(self, int index, const Py_ssize_t[::1] image) except? 0:
        cdef uint64_t total = self.halves.degrees[index]
        cdef Entry entry
        for entry in self.halves.row(index):
            total += _mix(image[entry.index], entry.coef)
        return total

    def refined(self, colours, int chosen=-1):
        """The coarsest equitable colouring below this one, with `chosen` set apart."""
        colours = colours.copy()
        cdef uint64_t[::1] colour = colours
        cdef vector[uint64_t] sums = vector[uint64_t](colour.shape[0])
        cdef uint64_t total
        cdef size_t index, cells = 0, before = 1
        cdef vector[Entry] row
        cdef Py_ssize_t lit, k
        if chosen >= 0:
            colour[chosen] = _mix(colour[chosen], 1)
        while cells != before:
            poll()
            for lit in range(colour.shape[0]):
                sums[lit] = _mix(colour[lit], colour[lit ^ 1] + 2)
            for index in range(self.halves.degrees.size()):
                row = self.halves.row(index)
                total = self.halves.degrees[index]
                for k in range(row.size()):
                    total += colour[row[k].index] * (2 * <uint64_t>row[k].coef + 1)
                total = _mix(total, 3)
                for k in range(row.size()):
                    sums[row[k].index] += total * (2 * <uint64_t>row[k].coef + 1)
            for lit in range(colour.shape[0]):
                colour[lit] = _mix(sums[lit], 4)
            before, cells = cells, self._count(colour)
            self.work += 100 + self.size // 2 + self.halves.degrees.size() + colour.shape[0]
        return colours

    cdef size_t _count(self, const uint64_t[::1] colour) noexcept:
        cdef size_t cells = 0, slot, mask = self.table.size() - 1
        cdef Py_ssize_t lit
        self.table.assign(mask + 1, 0)
        for lit in range(colour.shape[0]):
            slot = colour[lit] & mask
            while self.table[slot] and self.table[slot] != colour[lit]:
                slot = (slot + 1) & mask
            cells += not self.table[slot]
            self.table[slot] = colour[lit]
        return cells

    def is_symmetry(self, permutation):
        """Whether this permutation of the literals maps solutions to solutions of equal cost."""
        cdef const Py_ssize_t[::1] image = permutation
        cdef vector[int64_t] coefs = vector[int64_t](image.shape[0])
        cdef vector[char] seen = vector[char](self.halves.degrees.size())
        cdef Entry entry
        cdef Py_ssize_t lit
        if (self.classes[permutation] != self.classes).any():
            return False
        self.work += image.shape[0]
        for lit in range(image.shape[0]):
            if image[lit ^ 1] != image[lit] ^ 1:
                return False
            if image[lit] != lit:
                for entry in self.halves.column(lit):
                    if not seen[entry.index] and not self._has_image(entry.index, image, coefs):
                        return False
                    seen[entry.index] = True
        return True

    cdef bint _has_image(
        self, int index, const Py_ssize_t[::1] image, vector[int64_t]& coefs
    ) except -1:
        """Whether the row's image is a row too. `coefs` is all 0 before and after."""
        cdef uint64_t key = self._hash(index, image)
        cdef Entry entry
        self.work += 5 + view_of(self.halves, index).size
        if not self.row_by_hash.count(key):
            return False
        cdef int other = self.row_by_hash[key]
        cdef bint same = (
            self.halves.degrees[index] == self.halves.degrees[other]
            and view_of(self.halves, index).size == view_of(self.halves, other).size
        )
        for entry in self.halves.row(other):
            coefs[entry.index] = entry.coef
        for entry in self.halves.row(index):
            same = same and coefs[image[entry.index]] == entry.coef
        for entry in self.halves.row(other):
            coefs[entry.index] = 0
        return same
