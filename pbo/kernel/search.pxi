"""The conflict-driven search: decide, propagate, learn, jump back, restart."""

WATCH_SHARES = {"auto": 0.3, "counter": 0, "watched": 1}
BATCH = 20_000

cdef int64_t DESCENT_WORK = 1_000_000  # past its limit, for a search that meets no conflict
cdef int64_t REPHASING_UNIT = 1000  # conflicts
cdef int CERTIFICATES = 50  # that are kept at a time


@cython.final
cdef class Solver:
    def __init__(
        self,
        int num_vars,
        *,
        Domain domain=None,
        deferred=None,
        str learning="division",
        str propagation="auto",
        str implication_order="bfs",
        str backtrack="asserting",
        Space space=None,
    ):
        """The variables are binary, or else range from 0 to the domain's upper bounds. The
        `deferred` ones, a mask, are integers to be decided after all others. Given the variables'
        `space`, it logs its steps, and gives one to each row that it hands out."""
        self.num_vars = num_vars
        self.trail = Trail()
        self.trail.space = None if space is None else space.copy()
        self.propagator = Propagator(self.trail, implication_order == "dfs")
        self.proof = self.propagator.proof
        self.database = Database(self.propagator, WATCH_SHARES[propagation])
        self.order = VariableOrder(self.trail)
        self.scheme = globals()[SCHEMES[learning]](self.database, self.order)
        self.core_scheme = Division(self.database, self.order)
        if backtrack != "asserting":
            self.backjumps = HeuristicBackjumps(self.order, backtrack == "most-active")
        self.policy = Restarts()
        self.exported = []
        if domain is not None and domain.largest > 1:
            self.order.bounds = self.bounds = IntegerTrail(self.trail)
            self.propagator.linear = self.linear = LinearPropagator(self.bounds, self.proof)
            if self.proof is not None:
                self.proof.bounds = self.bounds
            self.database.explainer = Explainer(self.linear, self.order)
            if learning != "clause":
                self.planes = IntegerPlanes(self.linear)
        self.cleanup = CleanUp(self.database, self.order)
        self.loader = Loader(self.database, self.order)
        self.loader.grow(num_vars)
        self.loader.start = domain
        for var in () if self.bounds is None else np.flatnonzero(domain.upper > 1).tolist():
            self.loader.declare(var, domain.high[var], deferred is not None and deferred[var])
            self.bounds.real[var] = is_real(domain, var)

    # Building. Rows may be added at any level; the next `propagate` or `search` looks at them.

    def add_variable(self):
        return self.loader.add_variable()

    cpdef int order_literal(self, int var, int64_t value) except -1:
        """The literal that says `var >= value`. Requires a fixed point at which that is open.
        One of an integer variable lasts until the next conflict, unless pinned or assumed."""
        return self.loader.order_literal(var, value)

    def pin(self, int lit):
        self.cleanup.pinned.push_back(lit >> 1)

    def note_debug_value(self, int var, value):
        """Gives the debug solution a value for a variable that was added."""
        self.loader.note_debug_value(var, value)

    def add_rows(self, rows):
        """Adds rows that are kept for good."""
        cdef PBRow row
        for row in rows:
            self.loader.add(row, PERMANENT)
            if row.equal:
                self.loader.add(row.negated(), PERMANENT)

    def load(self, list rows):
        """Adds a program's rows, and yields in between: soon, even in a huge program."""
        for start in range(0, len(rows), BATCH):
            self.add_rows(paced(rows[start:start + BATCH]))
            self.propagate()
            yield

    def add_lemma(self, PBRow row, int cut_level=0):
        """Adds an implied row that clean-up may delete: a cut, or what another solver learned."""
        cdef Constraint* constraint = self.loader.add(row, LEARNED)
        if constraint and 0 < cut_level <= self.trail.level:
            constraint.cut_level = cut_level
            self.database.node_cuts.push_back(constraint)

    def add_certificate(self, PBRow row):
        """Adds an implied row of which only the few most active are kept."""
        self.cleanup.limit_certificates(CERTIFICATES)
        self.loader.add(row, TRANSIENT)

    def bound_objective(self, PBRow row, bint reformulated=False):
        """Adds a bound on the objective, or on its reformulation, in place of the last one."""
        self.loader.bound_objective(row, reformulated)

    cpdef int check(self, PBRow row) except -1:
        """In debug mode, raises if the row excludes the known solution."""
        return self.loader.check(row)

    # Stepping, for a caller that makes its own decisions.

    cpdef bint propagate(self) except -1:
        """Propagates, learning from each conflict, to a fixed point. False if refuted."""
        while not self.loader.refuted and not self.propagator.propagate():
            _learn(self)
        return not self.loader.refuted

    cpdef int decide(self, int lit) except -1:
        """Opens a level. Requires a fixed point and an open literal."""
        if self.trail.value[lit] != OPEN:
            raise ValueError(f"literal {lit} already has a value")
        if is_poll_due(self.database):
            poll()
        self.decisions += 1
        return self.trail.decide(lit)

    cpdef bint probe(self, int lit) except -1:
        """Decides and propagates. After a conflict (False), the caller backtracks or learns."""
        self.decide(lit)
        self.decisions -= 1
        return self.propagator.propagate()

    def learn(self):
        """Learns from the conflict that `probe` has just met, and jumps back."""
        if self.propagator.conflict == NULL:
            raise ValueError("there is no conflict to learn from")
        _learn(self)

    cpdef int backtrack(self, int level) except -1:
        cdef vector[Constraint*]* cuts = &self.database.node_cuts
        if level < self.trail.level:
            self.order.release(level)
            self.propagator.backtrack(level)
            if self.assumed.size() > <size_t>level:
                self.assumed.resize(level)
            while not cuts.empty() and cuts.back().cut_level > level:
                cuts.back().cut_level = 0
                cuts.pop_back()
        return 0

    # Searching.

    def assume(self, lits):
        """Goes back to the root. From now on, `search` decides these literals first."""
        cdef int lit
        self.backtrack(0)
        for lit in self.assumptions:
            self.is_assumed[lit] = False
        self.assumptions = lits
        self.is_assumed.resize(2 * self.trail.num_vars)
        for lit in self.assumptions:
            self.is_assumed[lit] = True

    def search(self, int64_t work):
        """Searches for about that much work, and can be called again to go on.

        After SOLUTION the trail holds it. After CORE, `core` is a cardinality row over negated
        assumptions that holds in every solution.
        """
        cdef int64_t limit = self.propagator.work + work
        cdef int lit
        cdef bint has_learned = True
        while not self.loader.refuted:
            if not self.propagator.propagate():
                if self.trail.level:
                    self.propagator.work += self.order.note_trail()
                _learn(self)
                has_learned = True
            elif has_learned and self.policy.is_due(self.propagator.work):
                _restart(self)
            else:
                has_learned = False
                if self.trail.level == 0:
                    self.cleanup.simplify()
                if self.propagator.work >= limit + DESCENT_WORK:
                    return SearchStatus.PAUSED
                lit = _next_assumption(self)
                if lit < 0:
                    lit = _pick(self)
                    if lit < 0:
                        return SearchStatus.SOLUTION
                elif self.trail.value[lit] == FALSE:
                    _extract_core(self, lit)
                    return SearchStatus.CORE
                self.propagator.work += 10
                self.decide(lit)
                continue
            if self.propagator.work >= limit and not self.loader.refuted:
                return SearchStatus.PAUSED
        return SearchStatus.REFUTED

    def shed(self):
        """Deletes every learned constraint that is not a reason."""
        self.cleanup.shed()

    # Steering.

    def set_phases(self, const int64_t[::1] values, bint target=False):
        """Sets saved phases, or target phases, which outlast backtracking (FREE clears one).
        A deferred variable with a phase is decided before those with none."""
        cdef int var
        for var in range(min(values.shape[0], self.trail.num_vars)):
            if target:
                self.order.target[var] = values[var]
            if values[var] >= 0:
                self.order.phase[var] = values[var]
                if not target:
                    self.order.first_phase[var] = values[var]
                if self.order.activity[var] < 0:
                    self.order.defer(var, -1)

    def bump(self, const double[::1] weights):
        """Raises each variable's activity, as that many conflicts would."""
        cdef int var
        for var in range(min(weights.shape[0], self.trail.num_vars)):
            self.order.boost(var, weights[var])
        self.order.decay()

    def export(self, int glue, int num_vars):
        """Asks for `take_exported` to yield what is learned with at most that glue, over the
        first `num_vars` variables."""
        self.export_glue = glue
        self.export_vars = num_vars

    def take_exported(self):
        rows, self.exported = self.exported, []
        return rows

    # Looking.

    def values(self, int level=-1):
        """The value of each variable, FREE if it is open, now or as of an earlier level."""
        return _domain(self, self.trail.num_vars, level, None).values()

    def domain(self, int level=-1):
        """The bounds of the variables that it started with, now or as of an earlier level."""
        return _domain(self, self.num_vars, level, self.loader.start)

    def fill_domain(self, Domain domain, int level=-1):
        self.loader.fill_domain(domain, level)

    def range_of(self, int var):
        """The present lower and upper bound."""
        if self.bounds is not None and is_integer(self.bounds, var):
            return floor_of(self.bounds, 2 * var), self.bounds.ceiling[2 * var]
        return int(self.trail.value[2 * var] == TRUE), int(self.trail.value[2 * var] != FALSE)

    def tightened(self):
        """(variable, bound, is an upper one) for the integers' bounds that are not the root's."""
        return [] if self.bounds is None else self.bounds.tightened(self.num_vars)

    def is_open(self, int lit):
        return self.trail.value[lit] == OPEN

    def is_true(self, int lit):
        return self.trail.value[lit] == TRUE

    def literals(self, int start=0):
        """The trail from a position on."""
        return [self.trail.lits[position] for position in range(start, self.trail.size)]

    def take_root_literals(self):
        """Those that have become true at the root since the last call."""
        start, self.told = self.told, root_size(self.trail)
        return [self.trail.lits[position] for position in range(start, self.told)]

    def path(self):
        """The decisions, in order."""
        return [self.trail.lits[position] for position in self.trail.starts]

    def branches(self):
        """The decisions as (variable, value, whether the variable reaches it). One on a variable
        that was added, and is no order literal, keeps that variable's number."""
        cdef int position, side
        cdef int64_t ceiling
        result = []
        for position in self.trail.starts:
            side, ceiling = self.trail.lits[position] ^ 1, 0
            if self.bounds is not None and is_order_literal(self.bounds, side >> 1):
                ceiling = self.bounds.meaning[side ^ 1].ceiling
                side = self.bounds.meaning[side ^ 1].side
            if side & 1:
                span = 1 if self.bounds is None else self.bounds.span[side >> 1]
                result.append((side >> 1, span - ceiling, True))
            else:
                result.append((side >> 1, ceiling + 1, False))
        return result

    def census(self):
        """How many constraints are stored, by (tier, kind). It shows which techniques fired."""
        return self.database.census()

    @property
    def refuted(self):
        return self.loader.refuted

    @property
    def debug_solution(self):
        """If there is one, each row that is added or learned is checked against it."""
        return self.loader.debug_solution

    @debug_solution.setter
    def debug_solution(self, values):
        self.loader.debug_solution = values

    @property
    def space(self):
        """With the variables that it has added."""
        return self.trail.space

    @property
    def level(self):
        return self.trail.level

    @property
    def assigned(self):
        return self.trail.size

    @property
    def changes(self):
        """A count that rises with each value and each bound, and falls as they are undone."""
        if self.bounds is None:
            return self.trail.size
        return self.trail.size + self.bounds.changes.size() + self.bounds.root_changes

    @property
    def last_level_changes(self):
        """How many values and bounds the last decision has led to."""
        cdef int level = self.trail.level, count = 0
        cdef size_t k = 0 if self.bounds is None else self.bounds.changes.size()
        if level:
            count = self.trail.size - self.trail.starts[level - 1]
        while k and self.bounds.changes[k - 1].level == level:
            k -= 1
            count += 1
        return count

    @property
    def root_changes(self):
        """The same count, of the root alone."""
        return root_size(self.trail) + (0 if self.bounds is None else self.bounds.root_changes)

    @property
    def fixed(self):
        """How many literals are true at the root."""
        return root_size(self.trail)

    @property
    def work(self):
        return self.propagator.work + (0 if self.linear is None else self.linear.work)

    @property
    def propagations(self):
        return self.propagator.propagations


cdef Domain _domain(Solver self, int size, int level, Domain start):
    domain = Domain.binary(size) if start is None else start.copy()
    self.loader.fill_domain(domain, level)
    return domain


cdef inline int _pick(Solver self) except -2:
    cdef int lit = self.order.pick()
    cdef bint up
    if lit < 0 or self.bounds is None or not is_integer(self.bounds, lit >> 1):
        return lit
    cdef int64_t value = self.order.split(lit >> 1, &up)
    return self.order_literal(lit >> 1, value) ^ (not up)


cdef int _restart(Solver self) except -1:
    """Keeps the assumptions, and the decisions that it would make again at once."""
    cdef VariableOrder order = self.order
    cdef int level = self.assumed.size(), lit = order.pick(), decided
    self.restarts += 1
    order.follows_best = self.policy.is_stable
    if is_inprocessing_due(self):
        return inprocess(self)
    if self.policy.is_stable and self.conflicts >= self.next_rephasing:
        self.backtrack(level)
        order.rephase()
        self.next_rephasing = self.conflicts + REPHASING_UNIT * order.rephasings
    while lit >= 0 and level < self.trail.level and not self.policy.is_stable:
        decided = self.trail.lits[self.trail.starts[level]] >> 1
        if order.activity[decided] < order.activity[lit >> 1]:
            break
        level += 1
    return self.backtrack(level)


cdef PBRow _handed_out(Solver self, Terms terms, Step step):
    cdef PBRow row = terms.to_row()
    if step is not None:
        row.step = step
        if step.row is None:
            step.row = self.trail.space.lift(row)
    return row


cdef int _learn(Solver self) except -1:
    cdef int start = self.trail.level, level = REFUTED
    cdef Terms learned = self.scheme.learned
    cdef PBRow plane = None
    self.conflicts += 1
    self.conflict_level, self.database.deepest_cut = start, 0
    if start:
        if self.propagator.conflict.kind == UNEXPLAINED:
            plane = None if self.planes is None else self.planes.analyze()
            self.propagator.conflict = self.database.explainer.conflict()
        if self.logs_failures:
            self.failure = refutation(self)
        level = self.scheme.analyze(self.propagator.conflict)
    if level == REFUTED:
        if start:
            self.loader.refute(learned)
        self.backtrack(0)
        self.loader.refuted = True
        return 0
    self.backtrack(level)
    if self.backjumps is not None:
        self.backtrack(self.backjumps.level(learned))
    self.levels_jumped += start - self.trail.level
    # Going back one level from the cut's node is chronological, and needs no dependency set.
    self.cut_backjumps += level < self.database.deepest_cut - 1
    self.propagator.work += 100
    self.order.decay()
    self.database.decay()
    self.cleanup.limit_learned(self.conflicts)
    _record(self, learned, LEARNED)
    if self.scheme.companion is not None:
        self.cleanup.limit_tier(COMPANION, self.scheme.companion_budget(self.conflicts))
        _record(self, self.scheme.companion, COMPANION)
    if plane is not None and plane.big is None:
        self.integer_planes += 1
        self.loader.add(plane, LEARNED)
    if self.linear is not None:
        self.cleanup.limit_integers(self.assumptions, &self.told)
    if self.proof is not None:
        self.proof.log.tidy()
    return 0


cdef int _record(Solver self, Terms learned, Tier tier, int glue=0) except -1:
    """With no glue given, it is what a conflict has just taught."""
    cdef Constraint* constraint = self.loader.store(learned, tier)
    cdef Term term
    cdef Step step = None
    if self.loader.debug_solution is not None:
        self.loader.check(learned.to_row(), "a learned constraint")
    if constraint == NULL:
        return 0
    if self.proof is not None:
        # Only an annotated proof has a use for what it says.
        row = self.trail.space.lift(learned.to_row()) if self.proof.log.is_annotated else None
        self.proof.log.note("learned")
        step = learned.derivation.finish(row)
        self.proof.keep(constraint, step)
    constraint.glue = self.database.glue(constraint) if glue == 0 else glue
    if tier == LEARNED and glue == 0:
        self.policy.note(constraint.glue)
    if constraint.glue <= self.export_glue:
        for term in learned.terms:
            if term.lit >= 2 * self.export_vars:
                return 0
        self.exported.append(_handed_out(self, learned, step))
    return 0


cdef int _next_assumption(Solver self) except -2:
    """An assumption that is false, or else the first that is not true yet, or -1."""
    cdef size_t k, negation
    if self.assumed.size() < <size_t>self.trail.level:
        return -1
    # An assumption that is false already gives a smaller core than it would in its turn.
    if self.trail.level:
        for k in range(self.trail.starts.back(), self.trail.size):
            negation = self.trail.lits[k] ^ 1
            if negation < self.is_assumed.size() and self.is_assumed[negation]:
                self.assumed.push_back(0)
                return negation
    for k in range(self.assumed.back() if self.trail.level else 0, self.assumptions.size()):
        if self.trail.value[self.assumptions[k]] != TRUE:
            self.assumed.push_back(k + 1)
            return self.assumptions[k]
    return -1


cdef int _extract_core(Solver self, int assumption) except -1:
    cdef Terms core = self.core_scheme.learned
    if self.trail.of[assumption >> 1].level == 0:
        self.core = at_least(1, [assumption ^ 1])
    elif self.trail.of[assumption >> 1].reason == NULL:
        self.core = None  # the assumptions contradict each other
    else:
        self.core_scheme.explain(assumption, self.assumptions)
        if core.total() < core.degree:
            self.loader.refute(core)
            self.core = PBRow((), (), 1)
        else:
            core.reduce_to_cardinality()
            if self.proof is not None:
                self.proof.log.note("core")
            self.core = _handed_out(
                self, core, None if self.proof is None else core.derivation.finish()
            )
        self.loader.check(self.core, "a core")
    self.assumed.pop_back()
    return self.backtrack(0)
