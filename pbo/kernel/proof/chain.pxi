"""The steps of an explanation: each bound on the way is a sum of its row and earlier bounds.

An order literal's meaning brings a large multiple of its negation along. So the last sum is
violated where the explanation's literals are true.
"""


@cython.final
cdef class Chain:
    def __init__(self, KernelProof proof):
        self.proof = proof

    cdef void clear(self) noexcept:
        self.links.clear()
        self.premises.clear()

    cdef int link(self, LinearRow* row, int change) except -1:
        """Starts on the row, if any, that explains a change. Later changes come first."""
        self.links.push_back(ChainLink(row, 1, self.premises.size(), change, False))

    cdef int use(self, Ground ground, int index, int64_t coef) except -1:
        self.premises.push_back(Premise(coef, index, ground))

    cdef Step derive(self):
        cdef KernelProof proof = self.proof
        cdef Derivation derivation = Derivation(proof.log)
        cdef dict derived = {}
        cdef size_t k, end = self.premises.size()
        cdef ChainLink link
        cdef int position
        proof.log.note("explanation")
        _mark_exact(self)
        for position in range(self.links.size() - 1, -1, -1):
            link = self.links[position]
            derivation.start(None)
            if link.row:
                derivation.add(step_of(proof, link.row), 1)
            for k in range(link.first, end):
                _add(proof, derivation, self.premises[k], derived, link.is_exact)
            if link.divisor > 1:
                derivation.divide_by(link.divisor)
            derived[link.change], end = derivation.finish(), link.first
        return derived[self.links[0].change]


cdef int _mark_exact(Chain self) except -1:
    cdef unordered_set[int] divided
    cdef ChainLink* link
    cdef size_t position, k, end
    for position in range(self.links.size()):
        link, end = &self.links[position], self.premises.size()
        link.is_exact = link.divisor > 1 or divided.count(link.change)
        if position + 1 < self.links.size():
            end = self.links[position + 1].first
        for k in range(link.first, end if link.is_exact else 0):
            if self.premises[k].ground == CHANGE:
                divided.insert(self.premises[k].index)


cdef int _add(
    KernelProof proof, Derivation derivation, Premise premise, dict derived, bint is_exact
) except -1:
    cdef int side = premise.index
    if premise.ground == CHANGE:
        derivation.add(derived[premise.index], premise.coef)
    elif premise.ground == LITERAL:
        if proof.bounds.meaning[premise.index].side >> 1 != premise.index >> 1:
            derivation.add(proof.meanings[premise.index], premise.coef)
    elif is_integer(proof.bounds, side >> 1) or not proof.bounds.root_ceiling[side]:
        coef = premise.coef if side & 1 else -premise.coef
        derivation.add_bound(proof.space.variables[side >> 1], coef)
    elif is_exact:
        derivation.add_literal(logged_literal(proof.space, side) ^ 1, premise.coef)
    return 0
