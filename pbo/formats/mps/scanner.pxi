"""The grammar of MPS."""


cdef enum Section:
    NONE
    SENSE
    OBJECTIVE_NAME
    ROWS_SECTION
    COLUMNS
    RHS
    RANGES
    BOUNDS_SECTION
    INDICATORS
    SETS_SECTION


cdef enum Bounded:
    NO_BOUND
    UPPER_ONLY
    HAS_LOWER


cdef struct Declared:
    uint8_t kind  # N, L, G or E
    bint has_rhs, has_range
    int32_t last_col
    int64_t line, length
    Limit rhs, range


cdef struct Triplet:
    int32_t row, col
    Numeral coef


cdef dict HEADINGS = {"NAME": NONE, "OBJSENSE": SENSE, "OBJSENS": SENSE, "OBJNAME": OBJECTIVE_NAME}
cdef dict SECTIONS = HEADINGS | {
    "ROWS": ROWS_SECTION,
    "LAZYCONS": ROWS_SECTION,
    "USERCUTS": ROWS_SECTION,
    "COLUMNS": COLUMNS,
    "RHS": RHS,
    "RANGES": RANGES,
    "BOUNDS": BOUNDS_SECTION,
    "INDICATORS": INDICATORS,
    "SOS": SETS_SECTION,
    "SETS": SETS_SECTION,
}
cdef dict UNSUPPORTED = {
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
} | dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"), "quadratic terms")
cdef frozenset WITH_VALUE = frozenset(("UP", "LO", "FX", "LI", "UI", "SC", "SI"))
cdef frozenset WITHOUT_VALUE = frozenset(("BV", "FR", "MI", "PL"))


cdef inline bint is_same(Name* field, Name* other) noexcept:
    return field.size == other.size and not memcmp(field.text, other.text, field.size)


@cython.final
cdef class MpsScanner(MpsFields):
    cdef Section section
    cdef vector[Declared] declared
    cdef vector[Triplet] entries
    cdef bint in_marker, in_set
    cdef Name column_name  # of the last entry
    cdef int32_t col
    cdef vector[uint8_t] bounded
    cdef vector[int32_t] starred  # the columns whose names start with a star
    cdef Name sets[10]  # by section: the name of its set
    cdef str objective_name
    cdef dict column_of  # by name, for the sets
    cdef dict indicators  # by row: a column and its value

    def scan(self, bint fixed):
        cdef const uint8_t* first = self.text
        self.row_table, self.indicators = NameTable(0), {}
        while first[0]:
            self.tick()
            self.split(first)
            if self.fields.size() and not self.is_comment(first):
                if fixed and is_blank(first[0]):
                    if b"'MARKER'" not in first[:self.line_end - first]:
                        self.split_fixed(first)
                self.drop_comment()
                if self.fields.size() == 1 and keyword(&self.fields[0]) == "ENDATA":
                    self.check_rest()
                    return
                self.read_line()
            first = self.line_end + (self.line_end[0] != 0)
            self.line += 1
        raise InputError("the file ends before ENDATA: is it cut off?", last_line(self.text))

    # Lines.

    cdef int read_line(self) except -1:
        cdef size_t count = self.fields.size()
        if self.declared.empty() or count <= 2 and self.fields[0].size > 2:
            word = keyword(&self.fields[0])
            if word in UNSUPPORTED and count <= 2:
                self.fail(f"{UNSUPPORTED[word]} are not supported")
            if word == "LAZYCONS" and count == 2 and keyword(&self.fields[1]).lstrip("-").isdigit():
                count = 1  # Gurobi's level
            if word in SECTIONS and (count == 1 or word in HEADINGS and self.declared.empty()):
                self.section = SECTIONS[word]
                self.fields.erase(self.fields.begin())
                if count == 1 or self.section == NONE:
                    return 0
        if self.section == COLUMNS:
            return self.read_column()
        if self.section == ROWS_SECTION:
            return self.read_row()
        if self.section == BOUNDS_SECTION:
            return self.read_bound()
        if self.section == INDICATORS:
            return self.read_indicator()
        if self.section == SETS_SECTION:
            return self.read_set()
        if self.section == RHS or self.section == RANGES:
            return self.read_sides()
        if self.section == NONE:
            self.fail(f"expected a section such as ROWS, not {quoted(field_text(&self.fields[0]))}")
        if self.section == OBJECTIVE_NAME:
            self.objective_name = field_text(&self.fields[0])
            return 0
        sense = keyword(&self.fields[0])[:3]
        if self.fields.size() > 1 or sense not in ("MIN", "MAX"):
            self.fail(f"expected MIN or MAX, not {self.whole_line()}")
        self.maximise = sense == "MAX"
        return 0

    cdef int read_row(self) except -1:
        kind = keyword(&self.fields[0])
        if kind == "N" and self.fields.size() == 6:  # with Gurobi's priority, weight and tolerances
            self.fail("the file has several objectives: a model has at most one")
        if self.fields.size() != 2 or kind not in ("N", "L", "G", "E"):
            self.fail(f"expected N, L, G or E and a name, not {self.whole_line()}")
        if index_in(self.row_table, &self.fields[1]) >= 0:
            self.fail(f"a second row named {quoted(field_text(&self.fields[1]))}")
        self.row_table.add(&self.fields[1])
        cdef Limit zero = Limit(0, whole(0))
        self.declared.push_back(Declared(ord(kind), False, False, -1, self.line, 0, zero, zero))
        return 0

    cdef int32_t row_at(self, size_t k) except -1:
        """The row that a field names, which a number must follow."""
        if k == self.fields.size():
            self.fail("expected a known section, or a name, a row and a number")
        cdef int32_t row = index_in(self.row_table, &self.fields[k])
        if row < 0:
            self.fail(f"{quoted(field_text(&self.fields[k]))} is not among the ROWS")
        if k + 1 == self.fields.size():
            self.fail(f"expected a number after {quoted(field_text(&self.fields[k]))}")
        return row

    cdef bint read_marker(self) except -1:
        marker = keyword(&self.fields.back()).strip("'\"")
        others = [keyword(&self.fields[k]) for k in range(self.fields.size() - 1)]
        if "MARKER" not in "".join(others):
            return False
        if marker in ("SOSORG", "SOSEND"):
            self.in_set = marker == "SOSORG"
            if self.in_set:
                has_kind = len(others) > 2 and re.fullmatch(r"S\d", others[0])
                kind = int(others[0][1]) if has_kind else 0
                name = field_text(&self.fields[kind > 0])
                self.ordered_sets.append(OrderedSet(kind, name, [], self.line))
            return True
        if marker in ("INTORG", "INTEND"):
            self.in_marker = marker == "INTORG"
        return marker in ("INTORG", "INTEND")

    cdef int read_column(self) except -1:
        cdef Name* last = &self.fields.back()
        if not is_digit(last.text[last.size - 1]) and last.size >= 6 and self.read_marker():
            return 0
        if not is_same(&self.fields[0], &self.column_name):
            self.column_name = self.fields[0]
            self.columns.prepare(&self.column_name)
            self.col = self.column(&self.column_name)
            if self.column_name.text[0] == c'*':
                self.starred.push_back(self.col)
            if self.in_set:
                self.ordered_sets[len(self.ordered_sets) - 1].members.append((self.col, self.col))
        if self.in_marker:
            self.integer[self.col] = True
        cdef int32_t row
        cdef size_t k
        for k in range(1, max(self.fields.size(), <size_t>2), 2):
            row = self.row_at(k)
            if self.declared[row].last_col == self.col:
                self.fail(f"{quoted(field_text(&self.fields[0]))} has two entries in one row")
            self.declared[row].last_col = self.col
            self.declared[row].length += 1
            self.read_field(&self.fields[k + 1], True)
            self.entries.push_back(Triplet(row, self.col, self.numeral))
        return 0

    cdef int check_set(self, Name* name) except -1:
        """Of several sets, some solvers take the first and some take all."""
        cdef Name* first = &self.sets[<int>self.section]
        if not first.size:
            first[0] = name[0]
        if is_same(first, name):
            return 0
        section = {RHS: "RHS", RANGES: "RANGES"}.get(self.section, "BOUNDS")
        return self.fail(
            f"{section} has a second set, {quoted(field_text(name))}: "
            f"name it {quoted(field_text(first))} if it counts too, or else remove it"
        )

    cdef int read_sides(self) except -1:
        cdef size_t k, named = self.fields.size() % 2
        cdef Declared* row
        for k in range(named, max(self.fields.size(), <size_t>2), 2):
            row = &self.declared[0] + self.row_at(k)
            if named:
                self.check_set(&self.fields[0])
            if self.section == RANGES:
                row.has_range, row.range = True, self.read_limit(&self.fields[k + 1])
                continue
            if row.has_rhs:
                self.fail("a row has two right-hand sides")
            row.has_rhs, row.rhs = True, self.read_limit(&self.fields[k + 1])
            if row.rhs.infinite and row.kind == c'N':
                self.fail(f"{quoted(field_text(&self.fields[k + 1]))} is not a number")
        return 0

    cdef int read_bound(self) except -1:
        cdef str kind = keyword(&self.fields[0])
        cdef size_t names = self.fields.size() - 1
        if kind in WITH_VALUE:
            names -= names > 0
        elif kind in ("S1", "S2", "S3"):
            self.fail("special ordered sets belong in an SOS section, and not in BOUNDS")
        elif kind not in WITHOUT_VALUE:
            self.fail(
                f"{quoted(field_text(&self.fields[0]))} is not a kind of bound or a known section"
            )
        elif names == 3:
            names = 2  # a needless value
        elif names == 2 and index_in(self.columns, &self.fields[2]) < 0:
            names -= index_in(self.columns, &self.fields[1]) >= 0
        if names != 1 and names != 2:
            self.fail("expected a kind of bound, a set's name, a column and a number")
        cdef Name* name = &self.fields[names]
        if names == 2:
            self.check_set(&self.fields[1])
        value = self.bound(self.read_limit(&self.fields.back())) if kind in WITH_VALUE else None
        if index_in(self.columns, name) < 0:
            self.unused[self.column_lines.size()] = self.line
        return self.set_bound(self.column(name), kind, value)

    cdef int read_set(self) except -1:
        """`S1 [SOS] [name] [priority]` opens a set, and `[name] column weight` is a member."""
        words = [field_text(&self.fields[k]) for k in range(self.fields.size())]
        if self.column_of is None:
            self.column_of = {name: col for col, name in enumerate(self.columns.names)}
        is_entry = len(words) > 1 and NUMBER.fullmatch(words[len(words) - 1])
        is_member = is_entry and words[len(words) - 2] in self.column_of
        if re.fullmatch(r"[Ss]\d", words[0]) and not is_member:
            name = words[min(len(words) - 1, 1 + (len(words) > 2 and words[1] == "SOS"))]
            self.ordered_sets.append(OrderedSet(int(words[0][1]), name, [], self.line))
            return 0
        if not is_entry:
            words = " ".join(words).replace(":", " ").split()
        weight = words.pop() if 1 < len(words) < 4 else ""
        if not self.ordered_sets or not NUMBER.fullmatch(weight):
            self.fail(f"expected S1 or S2, or a column and its weight, not {self.whole_line()}")
        if (col := self.column_of.get(column := words.pop())) is None:
            self.fail(f"{quoted(column)} is not among the COLUMNS")
        for stated in reversed(self.ordered_sets):
            if not words or stated.name == words[0]:
                stated.members.append((parse(weight), col))
                return 0
        return self.fail(f"there is no set named {quoted(words[0])}")

    cdef int read_indicator(self) except -1:
        if self.fields.size() != 4 or keyword(&self.fields[0]) != "IF":
            self.fail(f"expected IF, a row, a column and 0 or 1, not {self.whole_line()}")
        cdef int32_t row = self.row_at(1), col = index_in(self.columns, &self.fields[2])
        if col < 0:
            self.fail(f"{quoted(field_text(&self.fields[2]))} is not among the COLUMNS")
        self.read_field(&self.fields[3], False)
        if self.number() not in (0, 1):
            self.fail(f"an indicator's value is 0 or 1, not {quoted(field_text(&self.fields[3]))}")
        if self.declared[row].kind == c'N' or row in self.indicators:
            self.fail(f"{quoted(field_text(&self.fields[1]))} is an objective, or has an indicator")
        self.indicators[row] = col, self.number() == 1
        return 0

    cdef int set_bound(self, int32_t col, str kind, object value) except -1:
        cdef bint has_lower = True
        if kind == "BV":
            self.make_binary(col)
        elif kind == "SC" or kind == "SI":
            if value == 0:
                self.fail("a semi-continuous bound of 0 may mean none: write 1e30 for that")
            self.upper[col] = value
            self.semi.add(col)
        elif kind == "UP" or kind == "UI" or kind == "PL":
            self.upper[col], has_lower = INFINITY if value is None else value, False
        elif kind == "FX":
            self.lower[col] = self.upper[col] = value
        elif kind == "FR":
            self.lower[col], self.upper[col] = -INFINITY, INFINITY
        else:
            self.lower[col] = -INFINITY if value is None else value
        if kind == "BV" or kind == "LI" or kind == "UI" or kind == "SI":
            self.integer[col] = True
        self.bounded.resize(self.column_lines.size())
        self.bounded[col] = max(self.bounded[col], HAS_LOWER if has_lower else UPPER_ONLY)
        return 0

    cdef int check_rest(self) except -1:
        """Nothing after ENDATA is read, so it had better not be a part of the model."""
        cdef const uint8_t* first
        cdef int64_t line = 0
        cdef bint has_heading = False
        while self.line_end[0]:
            self.tick()
            first, self.line = self.line_end + 1, self.line + 1
            self.split(first)
            if self.fields.empty() or self.fields[0].text[0] in b"*$":
                continue
            word, line = keyword(&self.fields[0]), line or self.line
            if word in UNSUPPORTED and self.fields.size() <= 2:
                self.fail(f"{UNSUPPORTED[word]} are not supported, and {word} follows ENDATA")
            if word in SECTIONS and word != "NAME" and not is_blank(first[0]):
                self.fail(f"the section {word} comes after ENDATA")
            if not has_heading and self.is_entry():
                self.fail(f"{self.whole_line()} comes after ENDATA, where nothing is read")
            has_heading |= not is_blank(first[0])
        if line:
            self.warnings.append(f"line {line}: the text after ENDATA is not read")
        return 0

    cdef bint is_entry(self) except -1:
        """Whether the line has a row's or a column's name, and a number or a kind of bound."""
        cdef size_t k
        cdef Name* last = &self.fields.back()
        if is_digit(last.text[last.size - 1]) or keyword(&self.fields[0]) in WITHOUT_VALUE:
            for k in range(1, min(self.fields.size(), <size_t>3)):
                if index_in(self.columns, &self.fields[k]) >= 0:
                    return True
                if index_in(self.row_table, &self.fields[k]) >= 0:
                    return True
        return False

    # The model.

    def finish(self, bint negates_constant):
        """The model. The objective's right-hand side is its constant, which most writers negate."""
        cdef size_t col
        self.bounded.resize(self.column_lines.size())
        for col in self.starred:
            if self.bounded[col] == NO_BOUND:
                raise InputError(
                    f"{quoted(self.columns.names[col])} may be a column or a comment: "
                    "start a comment at the left margin, or name the column in BOUNDS",
                    self.column_lines[col],
                )
        for col in range(self.bounded.size()):
            if self.bounded[col] == NO_BOUND and self.integer[col]:
                self.upper[col] = 1
            elif self.bounded[col] == UPPER_ONLY and meant(self.upper[col]) < 0:
                self.lower[col] = -INFINITY
        self.store_rows(negates_constant)
        if self.objective_name is not None and not len(self.objective):
            raise InputError(
                f"the objective {quoted(self.objective_name)} is not an N row", self.line
            )
        return self.model()

    cdef int store_rows(self, bint negates_constant) except -1:
        """Sorts the entries by row, keeping their order within each."""
        cdef vector[int64_t] ends
        cdef vector[int32_t] order = vector[int32_t](self.entries.size())
        cdef vector[int32_t] last_row = vector[int32_t](self.column_lines.size(), -1)
        cdef int64_t k, first = 0
        cdef int32_t row
        cdef Triplet* entry
        cdef RowStore store
        for row in range(<int32_t>self.declared.size()):
            ends.push_back(first)
            first += self.declared[row].length
        for k in range(first):
            order[ends[self.entries[k].row]] = k
            ends[self.entries[k].row] += 1
        for row in range(<int32_t>self.declared.size()):
            self.tick()
            name, store = self.row_table.names[row], self.rows
            if self.declared[row].kind == c'N':
                if len(self.objective) or self.objective_name not in (None, name):
                    continue
                store = self.objective
            for k in range(ends[row] - self.declared[row].length, ends[row]):
                entry = &self.entries[order[k]]
                if last_row[entry.col] == row:
                    cause = f"{quoted(self.columns.names[entry.col])} has two entries in one row"
                    raise InputError(cause, self.column_lines[entry.col])
                last_row[entry.col] = row
                store.terms.push_back(WrittenTerm(entry.col, entry.coef))
            if store is self.objective:
                side = self.bound(self.declared[row].rhs)
                store.close(EQUAL, from_number(side if negates_constant else -side, self.extras))
            else:
                first = self.lines.size()
                self.store_row(&self.declared[row], name)
                if self.indicators and row in self.indicators:
                    self.set_condition(first, self.indicators[row][0], self.indicators[row][1])
        self.entries.clear()
        self.entries.shrink_to_fit()
        return 0

    cdef int store_row(self, Declared* row, str name) except -1:
        row.rhs, row.range = self.side(row.rhs), self.side(row.range)
        cdef Limit lower = row.rhs, upper = row.rhs, far = Limit(1, whole(0))
        cdef bint downwards = row.kind == c'L'
        if row.has_range and not row.rhs.infinite:
            span = self.bound(row.range)
            downwards |= row.kind == c'E' and meant(span) < 0
            if not row.range.infinite:
                span = -span if (meant(span) < 0) != downwards else span
                far = Limit(0, from_number(self.bound(row.rhs) + span, self.extras))
        elif row.kind == c'E':
            far = row.rhs
        if downwards:
            lower = Limit(-far.infinite, far.numeral)
        else:
            upper = far
        return self.close_row(lower, upper, name, row.line)
