"""The conflict graph: from clauses, cardinality and knapsack rows, and from probing."""

cdef size_t MAX_SIDE_MEMBERS = 2000  # a row's cliques beyond its first stop at this many members


@cython.final
cdef class ConflictGraph:
    def __init__(self, int num_vars):
        self.cliques_of.resize(2 * num_vars)
        self.literal_stamps.resize(2 * num_vars)
        self.starts.push_back(0)
        self.sources, self.bound_steps = [], []

    def __len__(self):
        return self.starts.size() - 1

    def add_rows(self, list rows, Domain domain):
        """Adds the cliques that each row has in a domain."""
        cdef PBRow row, half
        for row in paced(rows):
            for half in row.halves():
                self.add_row(half, domain)

    def add_implications(self, int lit, vector[int] implied, prove=None):
        """Adds the edges that are new among those from a literal to what it makes false, and
        counts them. `prove` gives the step that the literal implies a list of others."""
        cdef vector[int] known, new, edge = [lit, lit]
        cdef int other
        self.neighbours(lit, known)
        for other in implied:
            if other >= self.literal_stamps.size():
                continue  # an order literal
            if self.literal_stamps[other ^ 1] != self.stamp and other >> 1 != lit >> 1:
                new.push_back(other)
        step = prove(new) if prove is not None and new.size() else None
        for other in new:
            edge[1] = other ^ 1
            self.add_clique(edge, step)
        return new.size()

    def add_bounds(self, int lit, list bounds, prove=None):
        """Notes what a literal does to integer variables: (variable, bound, is an upper one).
        `prove` gives the step of one."""
        for var, bound, is_upper in bounds:
            self.implied_bounds.push_back(ImpliedBound(bound, lit, var, is_upper))
            if prove is not None:
                self.bound_steps.append(prove(var, bound, is_upper))
        self.work += 30 * len(bounds)

    def clique(self, int index):
        return [self.members[k] for k in range(self.starts[index], self.starts[index + 1])]

    def covering(self, int lit, vector[int] others):
        """Cliques that have the literal, and between them all the others."""
        cdef list found = []
        cdef int clique, k, other, before, left = others.size()
        self.stamp += 1
        for other in others:
            self.literal_stamps[other] = self.stamp
        for clique in self.cliques_of[lit]:
            before = left
            for k in range(self.starts[clique], self.starts[clique + 1] if left else 0):
                if self.literal_stamps[self.members[k]] == self.stamp:
                    self.literal_stamps[self.members[k]] = 0
                    left -= 1
            if left < before:
                found.append(clique)
        return found

    def most_of(self, vector[int] literals):
        """The clique that has the most of them, or -1 if none has three."""
        cdef unordered_map[int, int] counts
        cdef int lit, clique, best = -1, most = 2
        for lit in literals:
            for clique in self.cliques_of[lit]:
                if self.starts[clique + 1] - self.starts[clique] > 2:
                    counts[clique] += 1
                    if counts[clique] > most:
                        best, most = clique, counts[clique]
        return best

    cdef int add_clique(self, vector[int]& clique, source) except -1:
        cdef int lit
        self.sources.append(source)
        for lit in clique:
            self.cliques_of[lit].push_back(self.starts.size() - 1)
            self.members.push_back(lit)
        self.starts.push_back(self.members.size())
        self.clique_stamps.push_back(0)
        return 0

    cdef int add_row(self, PBRow row, Domain domain) except -1:
        """Adds the cliques of a `>=` row."""
        if row.fits_word(domain):
            return _add_row[int64_t](self, row, domain, -row.rhs)
        return _add_row[object](self, row, domain, -row.rhs)

    cdef int neighbours(self, int lit, vector[int]& result) except -1:
        """Lists them, and gives them the current stamp."""
        cdef int clique, k, other
        result.clear()
        self.stamp += 1
        for clique in self.cliques_of[lit]:
            self.work += self.starts[clique + 1] - self.starts[clique]
            for k in range(self.starts[clique], self.starts[clique + 1]):
                other = self.members[k]
                if self.literal_stamps[other] != self.stamp and other >> 1 != lit >> 1:
                    self.literal_stamps[other] = self.stamp
                    result.push_back(other)
        return 0

    cdef int keep_neighbours(self, int lit, vector[int]& candidates) except -1:
        """Filters the candidates, from whichever side has less to read."""
        cdef long long ours = 0, theirs = 0
        cdef int clique, other
        cdef size_t kept = 0
        cdef vector[int] unused
        cdef bint adjacent
        for clique in self.cliques_of[lit]:
            ours += self.starts[clique + 1] - self.starts[clique]
        for other in candidates:
            theirs += self.cliques_of[other].size()
        self.work += candidates.size() + self.cliques_of[lit].size()
        if ours <= theirs:
            self.neighbours(lit, unused)
        else:
            self.work += theirs >> 1
            self.stamp += 1
            for clique in self.cliques_of[lit]:
                self.clique_stamps[clique] = self.stamp
        for other in candidates:
            adjacent = self.literal_stamps[other] == self.stamp
            if ours > theirs and other >> 1 != lit >> 1:
                for clique in self.cliques_of[other]:
                    if self.clique_stamps[clique] == self.stamp:
                        adjacent = True
                        break
            if adjacent:
                candidates[kept] = other
                kept += 1
        candidates.resize(kept)
        return 0

    cdef int extend(self, vector[int]& clique, const double* priority, long long budget) except -1:
        """Grows a clique to a maximal one, or until the budget is spent.

        Literals join by `priority`, highest first; a negative one keeps a literal out. With no
        priorities, those go first that have the most neighbours among the candidates.
        """
        cdef vector[int] candidates, others
        cdef vector[pair[double, int]] ranked
        cdef size_t k
        cdef int lit
        budget += self.work
        self.neighbours(clique[0], candidates)
        for k in range(1, clique.size()):
            if not candidates.empty():
                self.keep_neighbours(clique[k], candidates)
        for lit in candidates:
            if priority == NULL:
                others.clear()
                if self.work < budget:
                    others = candidates
                    self.keep_neighbours(lit, others)
                ranked.push_back(pair[double, int](others.size(), -lit))
            elif priority[lit] >= 0:
                ranked.push_back(pair[double, int](priority[lit], -lit))
        sort(ranked.begin(), ranked.end())
        candidates.clear()
        for k in range(ranked.size()):
            candidates.push_back(-ranked[k].second)
        while not candidates.empty() and self.work < budget:
            clique.push_back(candidates.back())
            self.keep_neighbours(clique.back(), candidates)
        return 0


cdef PBRow clique_row(vector[int]& clique):
    """At most one of the literals, which are of different variables, is true."""
    cdef PBRow row = PBRow.__new__(PBRow)
    cdef int64_t rhs = -1
    cdef int lit
    for lit in clique:
        rhs = push_literal[int64_t](row, lit, -1, rhs)
    return row.seal(rhs, False)


cdef inline bint _is_open(Domain domain, int var) noexcept:
    return is_binary(domain, var) and not is_fixed(domain, var)


cdef int _add_row(ConflictGraph self, PBRow row, Domain domain, Int slack) except -1:
    """Two literals cannot both be false if their coefficients sum to more than the slack."""
    cdef Int coef, first = 0, second = 0
    cdef size_t k, size, listed = 0
    for k in range(row.cols.size()):
        coef = coefficient(row, k, slack)
        slack += coef * (domain.high[row.cols[k]] if coef > 0 else domain.low[row.cols[k]])
        if _is_open(domain, row.cols[k]) and magnitude(coef) > second:
            first, second = max(first, magnitude(coef)), min(first, magnitude(coef))
    self.work += row.cols.size()
    if second == 0 or first + second <= slack:
        return 0

    cdef vector[int] clique
    if row.bits == 1:
        for k in range(row.cols.size()):
            if _is_open(domain, row.cols[k]):
                clique.push_back(2 * row.cols[k] + (coefficient(row, k, slack) > 0))
        return self.add_clique(clique, row)
    cdef list terms = []
    for k in range(row.cols.size()):
        coef = coefficient(row, k, slack)
        if _is_open(domain, row.cols[k]) and first + magnitude(coef) > slack:
            terms.append((magnitude(coef), 2 * row.cols[k] + (coef > 0)))
    terms.sort(reverse=True)
    self.work += 50 * len(terms)
    clique.push_back(terms[0][1])
    size = 1
    while size < <size_t>len(terms) and terms[size - 1][0] + terms[size][0] > slack:
        clique.push_back(terms[size][1])
        size += 1
    self.add_clique(clique, row)
    # Each lighter literal makes a clique with a prefix of the heavy ones.
    for weight, lit in terms[size:]:
        while terms[clique.size() - 1][0] + weight <= slack:
            clique.pop_back()
        clique.push_back(lit)
        self.add_clique(clique, row)
        listed += clique.size()
        clique.pop_back()
        if listed > MAX_SIDE_MEMBERS:
            break
    return 0
