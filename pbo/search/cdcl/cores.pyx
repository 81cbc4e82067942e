"""Core-guided lower bounds: OLL with cardinality cores, stratification and lazy counters."""

from libcpp.algorithm cimport partial_sort
from libcpp.vector cimport vector

from pbo.kernel.solver cimport Solver
from pbo.kernel.solver cimport OPEN, TRUE
from pbo.core.row cimport PBRow, scaled_float

from pbo.core.row import bound_row, over_literals
from pbo.proof.cores import CounterProof, Ledger, Unary

cdef size_t SORTED = 200  # a core is nearly always found among the first assumptions

cdef struct Paid:  # a literal that has, or had, a weight
    double weight
    double activity
    int lit


cdef bint _goes_first(const Paid& a, const Paid& b) noexcept nogil:
    if a.weight != b.weight:
        return a.weight > b.weight
    return a.activity > b.activity or (a.activity == b.activity and a.lit < b.lit)


cdef list _literals(PBRow core):
    return [2 * var + (coef < 0) for var, coef in zip(core.variables, core.coefficients)]


cdef class Counter:
    """Says in unary how many of the literals are true beyond the `least` that must be."""

    cdef list lits, digits
    cdef int least
    cdef object weight, proof

    def __init__(self, list lits, int least, weight):
        self.lits, self.least, self.weight, self.digits = lits, least, weight, []


cdef class Steps:
    """An integer's cost, of which `bound` has that of `paid` steps from its cheapest value.
    One order literal stands for the next step."""

    cdef int var
    cdef object weight, cheapest, paid, proof


cdef class Reformulation:
    """Every solution costs at least `bound` plus the weights of its true literals."""

    cdef Solver solver
    cdef dict weights  # by literal, exact
    cdef dict counter_of  # the last digit of a counter -> the counter
    cdef dict steps_of  # an order literal -> the steps of which it is the next
    cdef list waiting  # the steps that have no literal yet
    cdef vector[int] lits  # with a weight, and some that have lost theirs
    cdef vector[double] approximate  # the weights by variable, in floats
    cdef int shift
    cdef double stratum  # lighter literals are not assumed yet
    cdef readonly object bound
    cdef readonly int cores
    cdef readonly object ledger  # empty unless a proof is written

    def __init__(self, Solver solver, PBRow objective):
        """Requires a solver with no rows yet."""
        cdef Steps steps
        self.solver = solver
        self.weights, self.counter_of, self.steps_of, self.waiting = {}, {}, {}, []
        self.shift = max(0, objective.bits - 500)
        self.bound, self.ledger = 0, Ledger()
        for var, cost in zip(objective.variables, objective.coefficients):
            span = solver.range_of(var)[1]
            if span > 1:
                steps = Steps()
                steps.var, steps.weight, steps.paid = var, cost, 0
                steps.cheapest = span * (cost < 0)
                self.waiting.append(steps)
                if solver.proof is not None:
                    start = solver.trail.space.step(bound_row(var, steps.cheapest, cost < 0))
                    steps.proof = Unary(solver.proof.log, start)
                    self.ledger.entries.append((steps.proof, abs(cost)))
            else:
                self.lits.push_back(2 * var + (cost < 0))
                self.weigh(self.lits.back(), abs(cost))
            self.stratum = max(self.stratum, scaled_float(abs(cost), self.shift) / 2)
            self.bound += min(cost, 0) * span

    def __len__(self):
        return len(self.weights)

    cdef int weigh(self, int lit, weight) except -1:
        """Sets a weight. When a counter's last digit loses its own, the next digit is due."""
        self.approximate.resize(self.solver.trail.num_vars)
        self.approximate[lit >> 1] = scaled_float(weight, self.shift) + 1e-300 * (weight > 0)
        if weight:
            self.weights[lit] = weight
            return 0
        del self.weights[lit]
        if lit in self.counter_of:
            self.add_digit(self.counter_of.pop(lit))
        elif lit in self.steps_of:
            self.waiting.append(self.steps_of.pop(lit))
            (<Steps>self.waiting[len(self.waiting) - 1]).paid += 1
        return 0

    cdef int add_step(self, Steps steps) except -1:
        """Pays for the steps that the root's bound has taken, and weighs the next, if any."""
        least, most = sorted([abs(end - steps.cheapest) for end in self.solver.range_of(steps.var)])
        if least > steps.paid:
            self.bound += (least - steps.paid) * abs(steps.weight)
            if steps.proof is not None:
                steps.proof.skip(least - steps.paid)
            steps.paid = least
        if steps.paid >= most:
            return 0
        cdef int lit
        if steps.weight > 0:
            lit = self.solver.order_literal(steps.var, steps.paid + 1)
        else:
            lit = self.solver.order_literal(steps.var, steps.cheapest - steps.paid) ^ 1
        self.solver.pin(lit)
        if steps.proof is not None:
            steps.proof.add_digit(self.solver.space.literal(lit), self.solver.proof.meanings[lit])
        self.steps_of[lit] = steps
        self.lits.push_back(lit)
        return self.weigh(lit, abs(steps.weight))

    def assume(self):
        """Has the solver assume that no literal of the stratum is paid for: the heavy ones
        first, then the active ones, which lead to cores near the last."""
        cdef vector[Paid] heavy
        cdef vector[int] assumptions
        cdef Paid paid
        cdef size_t k = 0, kept = 0
        cdef int lit
        self.solver.backtrack(0)
        while k < self.lits.size() or self.waiting:
            if k == self.lits.size():
                if not self.solver.propagate():
                    break
                self.add_step(self.waiting.pop())
                continue
            lit = self.lits[k]
            k += 1
            if self.approximate[lit >> 1] and self.solver.trail.value[lit] != OPEN:
                if self.solver.trail.value[lit] == TRUE:
                    self.bound += self.weights[lit]
                else:
                    self.counter_of.pop(lit, None)
                self.weigh(lit, 0)
            if self.approximate[lit >> 1]:
                self.lits[kept] = lit
                kept += 1
                paid = Paid(self.approximate[lit >> 1], self.solver.order.activity[lit >> 1], lit)
                if paid.weight >= self.stratum:
                    heavy.push_back(paid)
        self.lits.resize(kept)
        k = min(heavy.size(), SORTED)
        partial_sort(heavy.begin(), heavy.begin() + k, heavy.end(), _goes_first)
        for paid in heavy:
            assumptions.push_back(paid.lit ^ 1)
        self.solver.assume(assumptions)

    def widen(self):
        """Takes in the next stratum. Returns whether there was one."""
        cdef double heaviest = 0
        cdef int lit
        for lit in self.lits:
            if self.approximate[lit >> 1] < self.stratum:
                heaviest = max(heaviest, self.approximate[lit >> 1])
        if heaviest:
            self.stratum = heaviest / 2
        return heaviest > 0

    def by_weight(self, PBRow core):
        """Its literals, the lightest first."""
        return sorted(_literals(core), key=self.weights.get)

    def relax(self, PBRow core):
        """Moves what a core must cost into the bound. Its literals all have weights."""
        lits = _literals(core)
        least = core.rhs + sum([lit & 1 for lit in lits])
        weight = min([self.weights[lit] for lit in lits])
        self.cores += 1
        self.bound += least * weight
        self.solver.add_rows([core])
        for lit in lits:
            self.weigh(lit, self.weights[lit] - weight)
        cdef Counter counter = Counter(lits, least, weight)
        if self.solver.proof is not None:
            counter.proof = CounterProof(self.solver.space, core)
            self.ledger.entries.append((counter.proof, weight))
        self.add_digit(counter)

    cdef int add_digit(self, Counter counter) except -1:
        cdef int size = len(counter.lits), reached = counter.least + len(counter.digits)
        if reached == size:
            return 0
        cdef int digit = 2 * self.solver.add_variable()
        known, earlier = self.solver.debug_solution, counter.digits
        if known is not None:
            count = sum([known[lit >> 1] != lit & 1 for lit in counter.lits])
            self.solver.note_debug_value(digit >> 1, count > reached)
        # least + digits <= count <= least + digits, where the last digit stands for all after it.
        below = [(1, lit) for lit in counter.lits] + [(1, lit ^ 1) for lit in [*earlier, digit]]
        above = [(1, lit ^ 1) for lit in counter.lits] + [(1, lit) for lit in earlier]
        rows = [
            over_literals(below, reached + 1),
            over_literals([*above, (size - reached, digit)], size - counter.least),
        ]
        for lit in earlier[len(earlier) - 1:]:
            rows.append(over_literals([(1, lit), (1, digit ^ 1)], 1))
        if counter.proof is not None:
            counter.proof.extend(digit >> 1, rows)
        self.solver.add_rows(rows)
        earlier.append(digit)
        self.counter_of[digit] = counter
        self.lits.push_back(digit)
        return self.weigh(digit, counter.weight)

    def cost_at_most(self, limit, PBRow limit_row=None):
        """A proof needs the row that says the same of the objective."""
        terms = [(weight, lit ^ 1) for lit, weight in self.weights.items()]
        row = over_literals(terms, sum(self.weights.values()) + self.bound - limit)
        if self.solver.proof is not None:
            self.solver.space.derive(row, "hardening", [(limit_row.step, 1), *self.ledger])
        return row
