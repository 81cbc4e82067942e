cdef struct Name:
    const uint8_t* text
    Py_ssize_t size
    int64_t number  # N in xN, or else -1
    # Set by `prepare`: whether the number indexes a table, and if not, the name as in a slot.
    bint indexed
    uint32_t hash
    uint64_t head, tail


cdef struct Slot:
    uint32_t hash  # odd for a name that does not fit
    int32_t index  # -1 where the slot is empty
    # The name's bytes if they fit, which saves a cache miss; else `head` is its place in
    # `spellings`.
    uint64_t head, tail


cdef class NameTable:
    # For each index, its name, and the number in that name or -1.
    cdef readonly list names
    cdef vector[int64_t] numbers
    cdef int64_t index_limit
    cdef vector[int32_t] by_number
    # A hash table with linear probing, at most half full, over names that each end in a zero.
    cdef vector[Slot] by_name
    cdef vector[uint8_t] spellings
    cdef size_t num_spelled
    cdef uint32_t salt

    # Hashes a name, and starts to fetch its entry from memory.
    cdef void prepare(self, Name* name) noexcept
    # The index of a prepared name, or -1.
    cdef int32_t find(self, const Name* name) noexcept
    # The index of a prepared name, new at first sight.
    cdef int32_t add(self, const Name* name) except -1
    cdef Slot* slot(self, const Name* name) noexcept
    cdef int grow(self) except -1
