"""The steps of what a kernel's decisions have implied, for probing and for dependency sets."""


def implication(Solver solver, list implied):
    """That the decisions make all those literals true. They are true now, and no decisions."""
    cdef KernelProof proof = solver.proof
    terms = [(len(implied), lit ^ 1) for lit in solver.path()] + [(1, lit) for lit in implied]
    row = proof.space.lift(over_literals(terms, len(implied)))
    hints = _hints(solver, implied, NULL)
    return proof.log.lazy(row, "implication", (), by_propagation, (proof.log, row, hints))


def bound_implication(Solver solver, int var, bound, bint is_upper):
    """That the one decision gives an integer the bound that it has now."""
    cdef KernelProof proof = solver.proof
    [decision] = solver.path()
    row = proof.space.lift(bound_row(var, bound, is_upper))
    low, high = proof.log.range_of(proof.space.variables[var])
    unless = over_literals([(high - low + 1, logged_literal(proof.space, decision) ^ 1)], 0)
    claim = proof.log.total([(row, 1), (unless, 1)])
    cdef Step step = solver.database.explainer.bound(2 * var + (not is_upper))
    # Its further terms are Boolean, and so of no interest to `by_cases`.
    step = proof.log.given(step.number(), row, step)
    needed = [lit ^ 1 for lit in solver.database.explainer.clause]
    arguments = (proof.log, claim, [[], [(step, 1)]], _hints(solver, needed, NULL))
    return proof.log.lazy(claim, "bound implication", (), by_cases, arguments)


def prove_failure(Solver solver):
    """Proves the negation of the one decision, which has just met a conflict."""
    cdef Constraint* conflict = solver.propagator.conflict
    if conflict.kind == UNEXPLAINED:
        conflict = solver.database.explainer.conflict()
    [decision] = solver.path()
    solver.proof.log.note("failed literal")
    hints = _hints(solver, [], conflict)
    fix(solver.proof.log, [logged_literal(solver.proof.space, decision) ^ 1], hints)


def refutation(Solver solver, int lit=-1):
    """That the decisions lead to the present conflict, or else make that literal false."""
    cdef KernelProof proof = solver.proof
    path = solver.path()
    if lit < 0:
        hints = _hints(solver, [], solver.propagator.conflict)
    elif solver.trail.of[lit >> 1].level:
        hints = _hints(solver, [lit ^ 1], NULL)
    else:
        hints = [unit(proof.log, logged_literal(proof.space, lit ^ 1))]
    row = proof.space.lift(at_least(1, [each ^ 1 for each in path + [lit] * (lit >= 0)]))
    return proof.log.lazy(row, "closed node", (), by_propagation, (proof.log, row, hints))


cdef list _hints(Solver solver, list implied, Constraint* conflict):
    """With which the decisions propagate to those literals, or to the conflict."""
    decisions_behind(solver, implied, conflict)
    return solver.proof.take_hints()
