"""Heuristic backtracking: now and then, a jump past the level of assertion."""


@cython.final
cdef class HeuristicBackjumps:
    def __init__(self, VariableOrder order, bint by_activity):
        self.order = order
        self.by_activity = by_activity

    cdef int level(self, Terms learned) except -1:
        """Where to go on after the usual jump: before the level that has the most false literals
        of the learned constraint, or the most active one.

        Nothing is implied there, so the search could cycle if it did this at every conflict.
        Each pause is one conflict longer than the last, which keeps it complete.
        """
        cdef Trail trail = learned.trail
        cdef vector[double] scores
        cdef Term term
        cdef int level, best = 0
        self.wait -= 1
        if self.wait >= 0:
            return trail.level
        scores.resize(trail.level + 1)
        for term in learned.terms:
            if trail.value[term.lit] == FALSE:
                level = trail.of[term.lit >> 1].level
                if self.by_activity:
                    scores[level] = max(scores[level], self.order.activity[term.lit >> 1])
                else:
                    scores[level] += 1
        for level in range(1, trail.level + 1):
            if scores[level] and scores[level] >= scores[best]:
                best = level
        if best == 0:
            return trail.level
        self.made += 1
        self.wait = self.made
        return best - 1
