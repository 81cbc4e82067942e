"""What the compiled readers share: numbers, names, and rows packed into flat arrays."""

from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy, strncmp

import numpy as np

from pbo.decimals import parse
from pbo.errors import InputError, quoted
from pbo.model.flat import whole_row
from pbo.problem import WORD, Rows

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void* address) noexcept nogil

cdef int64_t MAX_MASS = <int64_t>1 << 61
cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL
cdef Py_ssize_t INLINE = 16
cdef int WORD_DIGITS = 18
cdef tuple RELATIONS = (">=", "<=", ">", "<", "=", "!=")

ctypedef fused Item:
    uint8_t
    int32_t
    int64_t


cdef inline uint64_t mix(uint64_t word) noexcept:
    word = (word ^ word >> 32) * GOLDEN
    return word ^ word >> 32


cdef object to_array(vector[Item]* items, dtype):
    """Moves a vector into an array."""
    cdef vector[Item] empty
    array = np.empty(items.size(), dtype)
    cdef uint8_t[::1] raw = array.view(np.uint8)
    if items.size():
        memcpy(&raw[0], items.data(), items.size() * sizeof(Item))
    items[0].swap(empty)
    return array


cdef object patched(words, dict longs):
    if not longs:
        return words
    numbers = words.astype(object)
    numbers[list(longs)] = np.array(list(longs.values()), object)
    return numbers


cdef int push(vector[int64_t]& words, dict longs, number) except -1:
    if -WORD < number < WORD:
        words.push_back(number)
    else:
        longs[words.size()] = number
        words.push_back(0)
    return 0


cdef class RowStore:
    """Collects rows over literals as `Rows` over columns."""

    def __cinit__(self):
        self.starts.push_back(0)
        self.long_coefs, self.long_rhs, self.exact_terms, self.scale = {}, {}, [], 1

    def __len__(self):
        return self.rhs.size()

    cdef int add(self, int32_t literal, int64_t word, object exact) except -1:
        cdef int64_t size = -word if word < 0 else word
        if exact is None and self.mass + size < MAX_MASS:
            self.mass += size
            self.literals.push_back(literal)
            self.weights.push_back(word)
        else:
            self.exact_terms.append((literal, word if exact is None else exact))
        return 0

    cdef int close(self, Relation relation, int64_t word, object exact) except -1:
        cdef uint8_t equal = relation == EQUAL or relation == UNEQUAL
        if exact is None and not self.exact_terms:
            self.close_words(relation, word)
        else:
            self.close_exact(relation, word if exact is None else exact)
        self.starts.push_back(self.cols.size())
        self.equal.push_back(equal)
        self.literals.clear()
        self.weights.clear()
        self.mass = 0
        return 0

    cdef int close_words(self, Relation relation, int64_t rhs) except -1:
        cdef int64_t sign = -1 if relation == AT_MOST or relation == BELOW else 1
        cdef int64_t first = self.cols.size(), kept = first, place, coef
        cdef int32_t col
        cdef size_t k, at, size = 32
        while size < 4 * self.literals.size():
            size *= 2
        self.places.assign(size, -1)
        rhs = sign * rhs + (relation == ABOVE or relation == BELOW)
        for k in range(self.literals.size()):
            col, coef = self.literals[k], sign * self.weights[k]
            if col < 0:
                col, coef, rhs = ~col, -coef, rhs - coef
            at = (<uint64_t>col * GOLDEN >> 32) & (size - 1)
            while self.places[at] >= 0 and self.cols[first + self.places[at]] != col:
                at = (at + 1) & (size - 1)
            if self.places[at] >= 0:
                self.coefs[first + self.places[at]] += coef
            else:
                self.places[at] = self.cols.size() - first
                self.cols.push_back(col)
                self.coefs.push_back(coef)
        for place in range(first, <int64_t>self.cols.size()):
            if self.coefs[place]:
                self.cols[kept], self.coefs[kept] = self.cols[place], self.coefs[place]
                kept += 1
        self.cols.resize(kept)
        self.coefs.resize(kept)
        self.rhs.push_back(rhs)
        self.scale = 1
        return 0

    cdef int close_exact(self, Relation relation, object rhs) except -1:
        cdef dict terms = {}
        cdef size_t k
        for k in range(self.literals.size()):
            self.exact_terms.append((self.literals[k], self.weights[k]))
        for col, coef in self.exact_terms:
            if col < 0:
                col, coef, rhs = ~col, -coef, rhs - coef
            terms[col] = terms[col] + coef if col in terms else coef
        self.exact_terms = []
        terms, rhs, self.scale = whole_row(terms, RELATIONS[<int>relation], rhs)
        for col, coef in terms.items():
            if coef:
                self.cols.push_back(col)
                push(self.coefs, self.long_coefs, coef)
        return push(self.rhs, self.long_rhs, rhs)

    def drain(self, renumbered):
        """Hands over the rows, once, with column c as `renumbered[c]`."""
        cdef const int32_t[::1] places = renumbered
        cdef size_t k
        for k in range(self.cols.size()):
            self.cols[k] = places[self.cols[k]]
        return Rows(
            to_array[int64_t](&self.starts, np.int64),
            to_array[int32_t](&self.cols, np.int32),
            patched(to_array[int64_t](&self.coefs, np.int64), self.long_coefs),
            patched(to_array[int64_t](&self.rhs, np.int64), self.long_rhs),
            to_array[uint8_t](&self.equal, np.bool_),
        )


cdef class Scanner:
    """A cursor in a text from `source.load`, and the columns and rows met so far."""

    def __init__(self, bytes text not None):
        self.text = text
        self.at = text
        self.line = 1
        # Indexing by number is faster than hashing, and this keeps the table below the text's size.
        self.index_limit = len(text) // 8 + 65536
        self.grow()
        self.salt = hash(__name__) & 0xFFFFFFFF  # differs between runs, so no file is always slow
        self.names, self.soft, self.rows = [], {}, RowStore()

    def drain_numbers(self):
        return to_array[int64_t](&self.numbers, np.int64)

    def drain_lines(self):
        return to_array[int64_t](&self.lines, np.int64)

    cdef int tick(self) except -1:
        """Lets signal handlers run now and then."""
        self.ticks += 1
        return 0 if self.ticks else PyErr_CheckSignals()

    cdef int fail(self, str cause) except -1:
        raise InputError(cause, self.line)

    cdef str next_word(self):
        """What stands at the cursor, for a message."""
        cdef Py_ssize_t size = 0
        while size < 80 and self.at[size] and self.at[size] != c'\n':
            if is_blank(self.at[size]):
                break
            size += 1
        if size:
            return quoted(self.at[:size].decode("utf-8", "replace"))
        return "the end of the line" if self.at[0] else "the end of the file"

    cdef void skip_line(self) noexcept:
        """Moves to the line feed."""
        while self.at[0] and self.at[0] != c'\n':
            self.at += 1

    cdef int read_number(self, bint negative) except -1:
        cdef const uint8_t* first = self.at
        cdef const uint8_t* at = first
        cdef int64_t word = 0
        while is_digit(at[0]) and at - first < WORD_DIGITS:
            word = 10 * word + (at[0] - c'0')
            at += 1
        self.at, self.word, self.exact = at, -word if negative else word, None
        while is_digit(at[0]) or at[0] == c'.':
            at += 1
        if at[0] == c'e' or at[0] == c'E':
            if is_digit(at[1]) or (at[1] == c'+' or at[1] == c'-') and is_digit(at[2]):
                at += 2
                while is_digit(at[0]):
                    at += 1
        if at[0] == c',' and is_digit(at[1]):
            self.at = first
            self.fail(f"{self.next_word()} has a comma: write 1000 or 1.5, not 1,000 or 1,5")
        if at != self.at:
            try:
                number = parse(first[:at - first].decode("ascii"))
            except ValueError as error:
                raise InputError(str(error), self.line) from None
            self.at, self.word, self.exact = at, 0, -number if negative else number
        return 0

    cdef object number(self):
        return self.word if self.exact is None else self.exact

    cdef void prepare(self, Name* name) noexcept:
        cdef uint64_t head = 0, tail = 0
        cdef Py_ssize_t k
        name.indexed = 0 <= name.number < self.index_limit
        if name.indexed:
            if <size_t>name.number < self.by_number.size():
                prefetch(&self.by_number[name.number])
            return
        # No byte of a name is zero, so the two words of a short one tell it from all others.
        for k in range(min(name.size, 8)):
            head = head << 8 | name.text[k]
        for k in range(8, name.size):
            tail = tail << 8 | name.text[k] if k < INLINE else mix(tail) + name.text[k]
        name.head, name.tail = head, tail
        name.hash = <uint32_t>mix(mix(head ^ self.salt) ^ tail) << 1 | (name.size > INLINE)
        prefetch(&self.by_name[name.hash >> 1 & (self.by_name.size() - 1)])

    cdef int32_t column(self, const Name* name) except -1:
        if name.indexed and <size_t>name.number >= self.by_number.size():
            self.by_number.resize(name.number + name.number // 2 + 1, -1)
        cdef int32_t* col = &self.by_number[name.number] if name.indexed else self.entry(name)
        if col[0] < 0:
            col[0] = self.numbers.size()
            self.names.append(name.text[:name.size].decode("utf-8"))
            self.numbers.push_back(name.number)
        return col[0]

    cdef int32_t* entry(self, const Name* name) except NULL:
        """Where a name's column is kept. If that is -1, the caller must set it."""
        if 2 * self.num_spelled >= self.by_name.size():
            self.grow()
        cdef size_t mask = self.by_name.size() - 1, at = name.hash >> 1 & mask
        cdef bint fits = name.size <= INLINE
        cdef Slot* slot = &self.by_name[at]
        cdef const char* known
        while slot.col >= 0:
            if slot.hash == name.hash and fits:
                if slot.head == name.head and slot.tail == name.tail:
                    return &slot.col
            elif slot.hash == name.hash:
                known = <const char*>&self.spellings[slot.head]
                if not strncmp(known, <const char*>name.text, name.size) and not known[name.size]:
                    return &slot.col
            at = (at + 1) & mask
            slot = &self.by_name[at]
        slot[0] = Slot(name.hash, -1, name.head if fits else self.spellings.size(), name.tail)
        if not fits:
            self.spellings.insert(self.spellings.end(), name.text, name.text + name.size)
            self.spellings.push_back(0)
        self.num_spelled += 1
        return &slot.col

    cdef int grow(self) except -1:
        cdef vector[Slot] slots
        cdef Slot slot = Slot(0, -1, 0, 0)
        slots.resize(2 * self.by_name.size() if self.by_name.size() else 64, slot)
        cdef size_t mask = slots.size() - 1, at
        for slot in self.by_name:
            if slot.col >= 0:
                at = slot.hash >> 1 & mask
                while slots[at].col >= 0:
                    at = (at + 1) & mask
                slots[at] = slot
        self.by_name.swap(slots)
        return 0
