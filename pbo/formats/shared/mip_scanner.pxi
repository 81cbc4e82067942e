"""What the readers of MPS and LP share: columns with bounds, ranges, and rounded numbers."""

cdef object ZERO = 0, UNBOUNDED = INFINITY


cdef bint same(Numeral left, Numeral right, list extras) except -1:
    if left.long_word >= 0 or right.long_word >= 0:
        return to_ratio(left, extras) == to_ratio(right, extras)
    return left.word == right.word and left.places == right.places


cdef class MipScanner(Scanner):
    def __init__(self, bytes text not None, str writer):
        super().__init__(text)
        self.origin = ROUNDED_TEXT if writer in ROUNDING else TEXT
        self.writer = writer
        self.lower, self.upper, self.integer, self.reread = [], [], [], NameTable(0)
        self.conditions, self.unused, self.semi, self.ordered_sets = {}, {}, set(), []

    def model(self):
        objective, by_hand = None, self.writer is None
        if len(self.objective):
            objective = self.objective.drain_objective(bool(self.maximise))
        stated = FlatModel(
            names=self.columns.names,
            rows=self.rows.drain(),
            objective=objective,
            relations=bytes(self.rows.relations),
            scales=self.rows.scales,
            roundings=self.rows.roundings,
            conditions=self.conditions,
            row_names=self.row_names,
            lines=self.drain_lines(),
            warnings=(*self.warnings, *check_unused(self.columns.names, self.unused, by_hand)),
        )
        lines = self.first_lines = drain_words(&self.column_lines)
        model = with_columns(stated, StatedColumns(
            self.lower, self.upper, self.integer, lines, self.semi, self.ordered_sets
        ))
        for row, lit in self.conditions.items():
            if model.domain(max(lit, ~lit)).whole_range not in ((0, 1), (0, 0), (1, 1)):
                name = quoted(model.names[max(lit, ~lit)])
                raise InputError(f"the indicator {name} is not binary", int(model.lines[row]))
        if not self.text.isascii():
            check_twins(model, plain)
        return model

    cdef int set_condition(self, size_t first, int32_t col, bint value) except -1:
        for row in range(first, self.lines.size()):
            self.conditions[row] = col if value else ~col
        return 0

    cdef int32_t column(self, const Name* name) except -1:
        cdef int32_t col = self.columns.add(name)
        if <size_t>col == self.column_lines.size():
            self.column_lines.push_back(self.line)
            self.lower.append(ZERO)
            self.upper.append(UNBOUNDED)
            self.integer.append(False)
        return col

    cdef int read_float(self, bint negative, bint is_coefficient) except -1:
        cdef Name digits
        cdef Precision precision
        digits.text, digits.number = self.at, -1
        self.read_number(negative)
        if self.numeral.places <= 2:
            return 0
        digits.size = self.at - digits.text
        self.reread.prepare(&digits)
        cdef int32_t known = self.reread.find(&digits)
        if known >= 0:
            self.numeral.rounded = self.places[known] + negative
            return 0
        simple = examine(<const char*>digits.text, digits.size, self.origin, &precision)
        if simple is None and (is_coefficient or not precision.radius):
            self.numeral.error = precision.error if precision.is_noisy else 0
            return 0
        top, bottom = to_ratio(self.numeral, self.extras)
        self.numeral.rounded = len(self.extras)
        if simple is None:
            self.extras.append(with_readings(top, bottom, None, &precision))
            return 0
        self.reread.add(&digits)
        self.places.push_back(len(self.extras))
        number = with_readings(abs(top), bottom, simple, &precision)
        self.extras += [number, -number]
        self.numeral.rounded += negative
        return 0

    cdef int make_binary(self, int32_t col) except -1:
        if self.lower[col] is not ZERO and meant(self.lower[col]) < 0:
            self.lower[col] = 0
        if self.upper[col] is UNBOUNDED or meant(self.upper[col]) > 1:
            self.upper[col] = 1
        return 0

    cdef object bound(self, Limit limit):
        if limit.infinite:
            return limit.infinite * INFINITY
        return to_number(limit.numeral, self.extras)

    cdef Limit side(self, Limit limit) except *:
        cdef WrittenTerm term
        if limit.infinite or limit.numeral.long_word < 0:
            return limit
        coefs = [to_number(term.coef, self.extras) for term in self.rows.terms]
        number = side_of(self.bound(limit), coefs)
        return Limit(1 if number > 0 else -1, whole(0)) if isinstance(number, float) else limit

    cdef int close_row(self, Limit lower, Limit upper, str name, int64_t line) except -1:
        cdef Relation relation = AT_LEAST
        if lower.infinite > 0 or upper.infinite < 0:
            self.rows.terms.clear()
            lower, upper.infinite = Limit(0, whole(1)), 1
        elif not (lower.infinite or upper.infinite):
            if same(lower.numeral, upper.numeral, self.extras):
                relation, upper.infinite = EQUAL, 1
        if not lower.infinite:
            self.rows.store(relation, lower.numeral)
        if not upper.infinite:
            self.rows.store(AT_MOST, upper.numeral)
        self.rows.terms.clear()
        while self.lines.size() < self.rows.rhs.size():
            if name:
                self.row_names[self.lines.size()] = name
            self.lines.push_back(line)
        return 0
