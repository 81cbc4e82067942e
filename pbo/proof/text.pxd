# The words of a proof. Each is written with a space before it.


cdef inline int put(string& text, const char* word) except -1:
    text.append(word)


cdef inline int put_word(string& text, int64_t number) except -1:
    cdef char[24] digits
    cdef int first = 24
    cdef uint64_t rest = -number if number < 0 else number
    while True:
        first -= 1
        digits[first] = 48 + rest % 10
        rest //= 10
        if not rest:
            break
    if number < 0:
        first -= 1
        digits[first] = b"-"
    digits[first - 1] = b" "
    text.append(&digits[first - 1], 25 - first)
