"""Bounded variable elimination (Eén and Biere 2005): a variable that has no cost and is in clauses
alone gives way to their resolvents, if those are no more than the clauses."""

cdef size_t MAX_RESOLVENT = 24  # literals
cdef size_t MAX_PAIRS = 2000
cdef int ELIMINATION_PASSES = 4


@cython.final
cdef class Resolver:
    cdef vector[vector[int]] clauses  # a deleted one is empty
    cdef vector[vector[int]] occurrences  # by literal; deleted clauses may be among them
    cdef vector[char] is_frozen  # by variable
    cdef vector[char] is_marked  # by literal
    cdef list rows, others  # by clause, and the program's other rows
    cdef object space
    cdef readonly int64_t work
    #: For each variable in turn, the clauses with one of its literals: that first, then -1.
    cdef readonly vector[int] witnesses
    cdef readonly list variables

    def __init__(self, program, space):
        cdef Domain domain = program.domain
        cdef PBRow row = program.objective
        cdef vector[int] clause
        cdef int var
        self.rows, self.others, self.variables, self.space = [], [], [], space
        self.occurrences.resize(2 * domain.size)
        self.is_marked.resize(2 * domain.size)
        self.is_frozen.resize(domain.size)
        for var in row.cols:
            self.is_frozen[var] = True
        for row in paced(program.rows):
            if _read_clause(row, domain, clause):
                self.add(clause, row)
                continue
            self.others.append(row)
            for var in row.cols:
                self.is_frozen[var] = True
        self.work = 10 * program.nonzeros

    cdef int add(self, vector[int]& clause, PBRow row) except -1:
        cdef int lit
        for lit in clause:
            self.occurrences[lit].push_back(self.clauses.size())
        self.clauses.push_back(clause)
        self.rows.append(row)
        return 0

    def run(self, int64_t budget):
        """Returns the rows that are left."""
        cdef vector[pair[size_t, int]] queue
        cdef pair[size_t, int] entry
        cdef int var, _
        for _ in range(ELIMINATION_PASSES):
            count = len(self.variables)
            queue.clear()
            for var in range(self.is_frozen.size()):
                if not self.is_frozen[var]:
                    queue.push_back(pair[size_t, int](self.pairs(var), var))
            sort(queue.begin(), queue.end())
            for entry in queue:
                if self.work < budget and 0 < self.pairs(entry.second) <= MAX_PAIRS:
                    self.eliminate(entry.second)
            poll()
            if len(self.variables) == count:
                break
        return self.others + [row for row in self.rows if row is not None]

    cdef size_t pairs(self, int var) noexcept:
        """Also takes the deleted clauses off the variable's lists."""
        cdef int lit, index
        cdef size_t kept
        for lit in range(2 * var, 2 * var + 2):
            kept = 0
            for index in self.occurrences[lit]:
                self.occurrences[lit][kept] = index
                kept += not self.clauses[index].empty()
            self.work += 1 + kept
            self.occurrences[lit].resize(kept)
        return self.occurrences[2 * var].size() * self.occurrences[2 * var + 1].size()

    cdef vector[int] gate(self, int var) except *:
        """Clauses that make a literal of the variable the `and` of others; or none."""
        cdef vector[int] found
        cdef int lit, index, other, partner
        for lit in range(2 * var, 2 * var + 2):
            self.mark_partners(lit ^ 1, True)
            for index in self.occurrences[lit]:
                for other in self.clauses[index]:
                    if other != lit and not self.is_marked[other ^ 1]:
                        break
                else:
                    found.push_back(index)
                    break
            self.mark_partners(lit ^ 1, False)
            if found.empty():
                continue
            for index in self.occurrences[lit ^ 1]:
                partner = self.clauses[index].front() ^ self.clauses[index].back() ^ lit ^ 1
                if self.clauses[index].size() == 2 and _has(self.clauses[found[0]], partner ^ 1):
                    found.push_back(index)
            break
        return found

    cdef void mark_partners(self, int lit, bint mark) noexcept:
        cdef int index
        for index in self.occurrences[lit]:
            if self.clauses[index].size() == 2:
                self.is_marked[self.clauses[index][0] ^ self.clauses[index][1] ^ lit] = mark

    cdef bint resolve(self, int var, int first, int second, vector[int]& result) except -1:
        """False for a tautology."""
        cdef int lit
        cdef bint is_useful = True
        result.clear()
        for lit in self.clauses[first]:
            if lit >> 1 != var:
                self.is_marked[lit] = True
                result.push_back(lit)
        for lit in self.clauses[second]:
            is_useful &= not self.is_marked[lit ^ 1]
            if lit >> 1 != var and not self.is_marked[lit]:
                result.push_back(lit)
        for lit in self.clauses[first]:
            self.is_marked[lit] = False
        self.work += 4 + result.size()
        return is_useful

    cdef int eliminate(self, int var) except -1:
        """With a gate, the resolvents of its clauses with the others imply all the rest."""
        cdef vector[int] ups = self.occurrences[2 * var], downs = self.occurrences[2 * var + 1]
        cdef vector[int] gate = self.gate(var), resolvent
        cdef vector[pair[int, int]] parents
        cdef pair[int, int] both
        cdef int first, second, lit
        for first in ups:
            for second in downs:
                if not gate.empty() and _has(gate, first) == _has(gate, second):
                    continue
                if self.resolve(var, first, second, resolvent):
                    parents.push_back(pair[int, int](first, second))
                    if not 0 < resolvent.size() <= MAX_RESOLVENT:
                        return 0
                    if parents.size() > ups.size() + downs.size():
                        return 0
        for both in parents:
            self.resolve(var, both.first, both.second, resolvent)
            row = at_least(1, resolvent)
            if self.space is not None:
                summands = [(self.rows[both.first], 1), (self.rows[both.second], 1)]
                self.space.derive(row, "resolution", self.space.terms(summands))
            self.add(resolvent, row)
            self.work += 300
        for first in ups:
            self.witnesses.push_back(2 * var)
            for lit in self.clauses[first]:
                self.witnesses.push_back(lit)
            self.witnesses.push_back(-1)
        ups.insert(ups.end(), downs.begin(), downs.end())
        for first in ups:
            self.clauses[first].clear()
            self.rows[first] = None
        self.is_frozen[var] = True
        self.variables.append(var)
        return 0


def extend(const int[::1] witnesses, int64_t[::1] point):
    """The eliminated variables start false. Latest first, one turns true if a clause needs it."""
    cdef Py_ssize_t k
    cdef bint holds = False
    cdef int lit
    for k in range(witnesses.shape[0] - 2, -1, -1):
        lit = witnesses[k]
        if lit < 0:
            holds = False
        elif k == 0 or witnesses[k - 1] < 0:
            point[lit >> 1] |= not holds
        else:
            holds |= point[lit >> 1] != lit & 1


cdef inline bint _has(vector[int]& items, int item) noexcept:
    return find(items.begin(), items.end(), item) != items.end()


cdef bint _read_clause(PBRow row, Domain domain, vector[int]& clause) except -1:
    cdef size_t k
    cdef int64_t degree = row.word_rhs
    clause.clear()
    if row.equal or row.big is not None:
        return False
    for k in range(row.cols.size()):
        if magnitude[int64_t](row.coefs[k]) != 1 or not is_binary(domain, row.cols[k]):
            return False
        clause.push_back(2 * row.cols[k] + (row.coefs[k] < 0))
        degree += row.coefs[k] < 0
    return degree == 1 and not clause.empty()
