"""Packs the rows that a reader meets into flat arrays of whole numbers."""

cdef int64_t MAX_WORD = WORD - (WORD >> 10)
cdef int64_t TENS[19]
cdef list LONG_TENS = [int("1" + "0" * places) for places in range(64)]
TENS[:] = LONG_TENS[:19]

ctypedef fused Item:
    uint8_t
    int32_t
    int64_t


cdef object to_array(vector[Item]* items, dtype):
    """Moves a vector into an array."""
    cdef vector[Item] empty
    array = np.empty(items.size(), dtype)
    cdef uint8_t[::1] raw = array.view(np.uint8)
    if items.size():
        memcpy(&raw[0], items.data(), items.size() * sizeof(Item))
    items[0].swap(empty)
    return array


cdef object drain_words(vector[int64_t]* words):
    return to_array[int64_t](words, np.int64)


cdef object patched(words, dict longs):
    if not longs:
        return words
    numbers = words.astype(object)
    numbers[list(longs)] = np.array(list(longs.values()), object)
    return numbers


cdef int push(vector[int64_t]& words, dict longs, number) except -1:
    cdef int64_t word
    if as_word(number, &word):
        words.push_back(word)
    elif -WORD < number < WORD:
        words.push_back(number)
    else:
        longs[words.size()] = number
        words.push_back(0)
    return 0


cdef object ten_to(int32_t places):
    return LONG_TENS[places] if places < len(LONG_TENS) else LONG_TENS[1] ** <object>places


cdef inline bint fits(Numeral numeral, int32_t places) noexcept:
    return fabs(<double>numeral.word) * TENS[places - numeral.places] < MAX_WORD


cdef object scaled(Numeral numeral, int32_t places, list extras):
    """The number times 10^places, which must make it whole."""
    word = numeral.word if numeral.long_word < 0 else extras[numeral.long_word]
    return word if places == numeral.places else word * ten_to(places - numeral.places)


cdef tuple to_ratio(Numeral numeral, list extras):
    return scaled(numeral, numeral.places, extras), ten_to(numeral.places)


cdef object to_number(Numeral numeral, list extras):
    if numeral.rounded >= 0:
        return extras[numeral.rounded]
    return ratio(*to_ratio(numeral, extras)) if numeral.places else scaled(numeral, 0, extras)


cdef Numeral from_number(object number, list extras) except *:
    cdef Numeral numeral = whole(0)
    word, denominator = written(number).as_integer_ratio()
    if denominator > 1:
        twos = (denominator & -denominator).bit_length() - 1
        numeral.places = max(twos, round(math.log(denominator >> twos, 5)))
        word *= ten_to(numeral.places) // denominator
    if -TENS[18] < word < TENS[18]:
        numeral.word = word
    else:
        numeral.long_word = len(extras)
        extras.append(word)
    if isinstance(number, Rounded):
        numeral.rounded = len(extras)
        extras.append(number)
    return numeral


@cython.final
cdef class RowStore:
    """Collects rows over literals as `Rows` over columns."""

    def __init__(self, list extras):
        self.extras = extras
        self.starts.push_back(0)
        self.long_coefs, self.long_rhs, self.scales, self.roundings = {}, {}, {}, {}
        self.relations = bytearray()

    def __len__(self):
        return self.rhs.size()

    cdef int close(self, Relation relation, Numeral rhs) except -1:
        self.store(relation, rhs)
        self.terms.clear()
        return 0

    cdef int store(self, Relation relation, Numeral rhs) except -1:
        cdef int32_t places = rhs.places
        cdef bint words = rhs.long_word < 0, rounded = rhs.rounded >= 0
        cdef Numeral* coef
        cdef size_t k
        for k in range(self.terms.size()):
            coef = &self.terms[k].coef
            places = max(places, coef.places)
            words &= coef.long_word < 0
            rounded |= coef.rounded >= 0 or coef.error > 0
        if rounded:
            self.note_rounding(relation, rhs)
        if not (words and places <= 18 and self.store_words(relation, rhs, places)):
            self.cols.resize(self.starts.back())
            self.coefs.resize(self.starts.back())
            self.store_ints(relation, rhs, places)
        self.starts.push_back(self.cols.size())
        cdef uint8_t equal = relation == EQUAL or relation == UNEQUAL
        self.equal.push_back(equal)
        self.relations.append(<int>relation)
        return 0

    cdef bint store_words(self, Relation relation, Numeral side, int32_t places) except -1:
        """False, and half done, if a number does not fit."""
        if not fits(side, places):
            return False
        cdef int64_t sign = -1 if relation == AT_MOST or relation == BELOW else 1
        cdef int64_t first = self.cols.size(), kept = first, place, coef
        cdef int64_t rhs = sign * side.word * TENS[places - side.places]
        cdef WrittenTerm* term
        cdef int32_t col
        cdef size_t k, at, size = 32
        while size < 4 * self.terms.size():
            size *= 2
        self.places.assign(size, -1)
        for k in range(self.terms.size()):
            term = &self.terms[k]
            if not fits(term.coef, places):
                return False
            col, coef = term.literal, sign * term.coef.word * TENS[places - term.coef.places]
            if col < 0:
                col, coef, rhs = ~col, -coef, rhs - coef
            at = mix(col) & (size - 1)
            while self.places[at] >= 0 and self.cols[first + self.places[at]] != col:
                at = (at + 1) & (size - 1)
            if self.places[at] >= 0:
                self.coefs[first + self.places[at]] += coef
            else:
                self.places[at] = self.cols.size() - first
                self.cols.push_back(col)
                self.coefs.push_back(coef)
            coef = self.coefs[first + self.places[at]]
            if max(coef, -coef, rhs, -rhs) > MAX_WORD:
                return False
        cdef int64_t divisor = gcd[int64_t](magnitude[int64_t](rhs), TENS[places]) if places else 1
        for place in range(first, <int64_t>self.cols.size()):
            if self.coefs[place]:
                self.cols[kept], self.coefs[kept] = self.cols[place], self.coefs[place]
                if divisor > 1:
                    divisor = gcd[int64_t](magnitude[int64_t](self.coefs[kept]), divisor)
                kept += 1
        self.cols.resize(kept)
        self.coefs.resize(kept)
        if divisor > 1:
            rhs //= divisor
            for place in range(first, kept):
                self.coefs[place] //= divisor
        if divisor != TENS[places]:
            self.scales[self.rhs.size()] = TENS[places] // divisor
        self.rhs.push_back(rhs + (relation == ABOVE or relation == BELOW))
        return True

    cdef int store_ints(self, Relation relation, Numeral side, int32_t places) except -1:
        cdef dict terms = {}
        cdef WrittenTerm term
        rhs = scaled(side, places, self.extras)
        for term in self.terms:
            col, coef = term.literal, scaled(term.coef, places, self.extras)
            if term.literal < 0:
                col, coef, rhs = ~term.literal, -coef, rhs - coef
            terms[col] = terms[col] + coef if col in terms else coef
        divisor = math.gcd(ten_to(places), rhs, *terms.values())
        if divisor != ten_to(places):
            self.scales[self.rhs.size()] = ten_to(places) // divisor
        if relation == AT_MOST or relation == BELOW:
            divisor = -divisor
        cdef bint divides = divisor != 1
        for col, coef in terms.items():
            if coef:
                self.cols.push_back(col)
                push(self.coefs, self.long_coefs, coef // divisor if divides else coef)
        rhs = rhs // divisor + (relation == ABOVE or relation == BELOW)
        return push(self.rhs, self.long_rhs, rhs)

    cdef int note_rounding(self, Relation relation, Numeral rhs) except -1:
        """Only MPS and LP have rounded numbers, and they have no negated literals."""
        cdef dict rounded = {}
        cdef float error = 0
        cdef WrittenTerm term
        for term in self.terms:
            error = max(error, term.coef.error)
            if term.coef.rounded >= 0:
                col, coef = term.literal, self.extras[term.coef.rounded]
                earlier = rounded.get(col)
                rounded[col] = coef if earlier is None else earlier + coef
        if rounded:
            for term in self.terms:
                if term.coef.rounded < 0 and term.literal in rounded:
                    rounded[term.literal] += to_number(term.coef, self.extras)
        side = self.extras[rhs.rounded] if rhs.rounded >= 0 else None
        fields = RELATIONS[<int>relation], rounded, side, error, None
        self.roundings[self.rhs.size()] = tuple.__new__(Rounding, fields)
        return 0

    def drain(self, const int32_t[::1] renumbered=None):
        """Hands over the rows, once, with column c as `renumbered[c]`."""
        cdef size_t k
        if renumbered is not None:
            for k in range(self.cols.size()):
                self.cols[k] = renumbered[self.cols[k]]
        return Rows(
            drain_words(&self.starts),
            to_array[int32_t](&self.cols, np.int32),
            patched(drain_words(&self.coefs), self.long_coefs),
            patched(drain_words(&self.rhs), self.long_rhs),
            to_array[uint8_t](&self.equal, np.bool_),
        )

    def drain_objective(self, bint maximise, renumbered=None):
        """Of the only row, which is the equation that sets the objective to zero."""
        row, scale = self.drain(renumbered), self.scales.get(0, 1)
        offset = -int(row.rhs[0])
        return Objective(row.cols, row.coefs, offset, scale, maximise, self.roundings.get(0))
