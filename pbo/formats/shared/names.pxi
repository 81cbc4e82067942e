"""Numbers the names of a file in the order in which they are met."""

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void* address) noexcept nogil

cdef Py_ssize_t INLINE = 16


@cython.final
cdef class NameTable:
    def __init__(self, Py_ssize_t text_size):
        # Indexing by number is faster than hashing, and this keeps the table below the text's size.
        self.index_limit = text_size // 8 + 65536
        self.salt = hash(__name__) & 0xFFFFFFFF  # differs between runs, so no file is always slow
        self.names = []
        self.grow()

    def drain_numbers(self):
        return drain_words(&self.numbers)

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

    cdef int32_t find(self, const Name* name) noexcept:
        if not name.indexed:
            return self.slot(name).index
        return self.by_number[name.number] if <size_t>name.number < self.by_number.size() else -1

    cdef int32_t add(self, const Name* name) except -1:
        cdef int32_t index = self.find(name)
        if index >= 0:
            return index
        index = self.numbers.size()
        self.names.append(name.text[:name.size].decode("utf-8"))
        self.numbers.push_back(name.number)
        if name.indexed:
            if <size_t>name.number >= self.by_number.size():
                self.by_number.resize(name.number + name.number // 2 + 1, -1)
            self.by_number[name.number] = index
            return index
        cdef Slot* slot = self.slot(name)
        slot[0] = Slot(name.hash, index, name.head, name.tail)
        if name.size > INLINE:
            slot.head = self.spellings.size()
            self.spellings.insert(self.spellings.end(), name.text, name.text + name.size)
            self.spellings.push_back(0)
        self.num_spelled += 1
        if 2 * self.num_spelled >= self.by_name.size():
            self.grow()
        return index

    cdef Slot* slot(self, const Name* name) noexcept:
        """The name's own, or else the empty one where it belongs."""
        cdef size_t mask = self.by_name.size() - 1, at = name.hash >> 1 & mask
        cdef Slot* slot = &self.by_name[at]
        cdef const char* known
        while slot.index >= 0:
            if slot.hash == name.hash and name.size <= INLINE:
                if slot.head == name.head and slot.tail == name.tail:
                    break
            elif slot.hash == name.hash:
                known = <const char*>&self.spellings[slot.head]
                if not strncmp(known, <const char*>name.text, name.size) and not known[name.size]:
                    break
            at = (at + 1) & mask
            slot = &self.by_name[at]
        return slot

    cdef int grow(self) except -1:
        cdef vector[Slot] slots
        cdef Slot slot = Slot(0, -1, 0, 0)
        slots.resize(2 * self.by_name.size() if self.by_name.size() else 64, slot)
        cdef size_t mask = slots.size() - 1, at
        for slot in self.by_name:
            if slot.index >= 0:
                at = slot.hash >> 1 & mask
                while slots[at].index >= 0:
                    at = (at + 1) & mask
                slots[at] = slot
        self.by_name.swap(slots)
        return 0
