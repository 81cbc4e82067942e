"""Between restarts, shortens the best learned clauses, and deletes those that others subsume."""

cdef int64_t INPROCESSING_CONFLICTS = 1000
cdef int INPROCESSING_PERCENT = 10  # of the search's work
cdef int LONGEST_SUBSUMED = 40


cdef inline bint is_inprocessing_due(Solver solver) noexcept:
    return solver.conflicts >= solver.next_inprocessing + INPROCESSING_CONFLICTS


cdef int inprocess(Solver solver) except -1:
    cdef Propagator propagator = solver.propagator
    cdef int64_t budget = (propagator.work - solver.inprocessed) * INPROCESSING_PERCENT // 100
    solver.backtrack(0)
    if solver.propagate():
        _subsume(solver, propagator.work + budget // 4)
        _vivify(solver, propagator.work + budget)
    solver.next_inprocessing = solver.conflicts + <int64_t>(10 * sqrt(solver.conflicts))
    solver.inprocessed = propagator.work
    return 0


cdef bint _is_shorter(Constraint* a, Constraint* b) noexcept nogil:
    return a.size < b.size


cdef int _subsume(Solver solver, int64_t until) except -1:
    """Each clause is listed under one literal, so a clause that contains it meets it once."""
    cdef vector[Constraint*] clauses
    cdef vector[vector[Constraint*]] listed
    cdef vector[char] is_in = vector[char](2 * solver.trail.num_vars)
    cdef Constraint* clause
    cdef Constraint* other
    cdef int k, rarest
    for clause in solver.database.constraints[<int>LEARNED]:
        if clause.kind == CLAUSE and clause.size <= LONGEST_SUBSUMED:
            clauses.push_back(clause)
    stable_sort(clauses.begin(), clauses.end(), _is_shorter)
    listed.resize(is_in.size())
    solver.propagator.work += 4 * clauses.size() + is_in.size()
    for clause in clauses:
        if solver.propagator.work > until:
            break
        rarest = literals(clause)[0]
        for k in range(clause.size):
            is_in[literals(clause)[k]] = True
            if listed[literals(clause)[k]].size() < listed[rarest].size():
                rarest = literals(clause)[k]
        other = _subset(solver, clause, listed, is_in)
        for k in range(clause.size):
            is_in[literals(clause)[k]] = False
        if other:
            other.glue, other.used = min(other.glue, clause.glue), max(other.used, clause.used)
            clause.removed = True
            solver.subsumed += 1
        else:
            listed[rarest].push_back(clause)
    return _collect(solver.database, LEARNED)


cdef Constraint* _subset(
    Solver solver, Constraint* clause, vector[vector[Constraint*]]& listed, vector[char]& is_in
) noexcept:
    cdef Constraint* other
    cdef int k, j
    for k in range(clause.size):
        solver.propagator.work += 1 + listed[literals(clause)[k]].size()
        for other in listed[literals(clause)[k]]:
            j = 0
            while j < other.size and is_in[literals(other)[j]]:
                j += 1
            if j == other.size:
                return other
    return NULL


cdef int _vivify(Solver solver, int64_t until) except -1:
    """Denies a clause's literals one by one. If propagation then meets a conflict, or makes one of
    them true, the decisions behind that are a clause too (Luo and others 2017).

    The commonest literals go first, so that clauses share their first decisions.
    """
    cdef vector[int] counts = vector[int](2 * solver.trail.num_vars)
    cdef vector[pair[vector[pair[int, int]], size_t]] queue
    cdef vector[pair[int, int]] ranked
    cdef vector[Constraint*] clauses
    cdef Constraint* clause
    cdef size_t place
    cdef int k
    for clause in solver.database.constraints[<int>LEARNED]:
        if clause.size > 2 and not clause.vivified and _is_precious(clause):
            clauses.push_back(clause)
            for k in range(clause.size):
                counts[literals(clause)[k]] += 1
    for place in range(clauses.size()):
        clause = clauses[place]
        ranked.clear()
        for k in range(clause.size):
            ranked.push_back(pair[int, int](-counts[literals(clause)[k]], literals(clause)[k]))
        sort(ranked.begin(), ranked.end())
        queue.push_back(pair[vector[pair[int, int]], size_t](ranked, place))
        solver.propagator.work += 4 * clause.size
    sort(queue.begin(), queue.end())
    solver.order.keeps_phases = True
    for place in range(queue.size()):
        if solver.propagator.work > until:
            break
        if not _vivify_clause(solver, clauses[queue[place].second], queue[place].first):
            break
    solver.backtrack(0)
    solver.order.keeps_phases = False
    return _collect(solver.database, LEARNED)


cdef bint _vivify_clause(Solver solver, Constraint* clause, vector[pair[int, int]]& lits) except -1:
    """Returns whether to go on with the next."""
    cdef Trail trail = solver.trail
    cdef Terms shorter = solver.scheme.learned
    cdef pair[int, int] entry
    cdef int lit, level = 0, implied = -1
    cdef bint holds = True
    clause.vivified = True
    for entry in lits:
        lit = entry.second
        if level < trail.level and trail.lits[trail.starts[level]] == lit ^ 1:
            level += 1
            continue
        if trail.value[lit] == FALSE and trail.of[lit >> 1].level <= level:
            continue
        solver.backtrack(level)
        if trail.value[lit] == TRUE:
            implied = lit
            break
        if trail.value[lit] == OPEN:
            level += 1
            holds = solver.probe(lit ^ 1)
            if not holds:
                break
    if implied >= 0 and (not trail.of[implied >> 1].level or trail.of[implied >> 1].reason == NULL):
        return True
    cdef Constraint* conflict = NULL
    if not holds:
        conflict = solver.propagator.conflict
        if conflict.kind == UNEXPLAINED:
            conflict = solver.database.explainer.conflict()
    elif implied < 0:
        return True
    shorter.terms.clear()
    shorter.degree = 1
    for lit in decisions_behind(solver, [implied] if holds else [], conflict):
        shorter.terms.push_back(Term(1, lit ^ 1))
    if holds:
        shorter.terms.push_back(Term(1, implied))
    if <int>shorter.terms.size() >= clause.size:
        if solver.proof is not None:
            solver.proof.reasons.clear()
        solver.backtrack(level - (not holds))
        return True
    if solver.proof is not None:
        solver.proof.derive_by_reasons(shorter, False)
    solver.backtrack(0)
    solver.vivified += 1
    clause.removed = True
    _record(solver, shorter, LEARNED, max(1, min(clause.glue, <int>shorter.terms.size())))
    if not solver.loader.refuted and not solver.propagator.propagate():
        solver.loader.refuted = True
    return not solver.loader.refuted
