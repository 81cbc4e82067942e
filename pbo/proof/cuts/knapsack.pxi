"""The step of a lifted cover: branch and bound finds that no packing violates it.

The items with one coefficient in the cut are a class. The search branches on how many of a class
are packed, so its tree is small, and each leaf is a sum of the row, the negated cut and the counts.
"""

cdef size_t MAX_NODES = 400

cdef struct Piece:
    int64_t profit
    int64_t weight
    int lit
    int group
    int rank  # in its class, lightest first

# A branch on `count` items of a class or fewer, or with class -1 a leaf and its multipliers.
cdef struct Fork:
    int group
    int count
    int64_t of_row
    int64_t of_cut


cdef inline bint _by_class(const Piece& a, const Piece& b) noexcept nogil:
    return a.profit < b.profit or (a.profit == b.profit and a.weight < b.weight)


cdef inline bint _by_ratio(const Piece& a, const Piece& b) noexcept nogil:
    cdef int128 ours = <int128>a.profit * b.weight, theirs = <int128>b.profit * a.weight
    return ours > theirs or (ours == theirs and a.rank < b.rank)


def prove_cover(Space space, PBRow row, PBRow cut):
    """Gives its step to a cut that a row implies, unless the search for that takes too long.
    Returns whether it did. Both are word-sized and binary."""
    cdef Packing packing = Packing(space, row, cut)
    if not _search(packing):
        return False
    target, premises = space.lift(cut), [(space.step(row), 1)]
    cut.step = space.log.lazy(target, None, premises, packing.derive, (row.step, target))
    return True


@cython.final
cdef class Packing:
    cdef Log log
    cdef vector[Piece] pieces, ranked  # by class, and by profit for weight
    cdef vector[int] starts, low, high  # by class
    cdef int64_t capacity, wanted  # a packing that violates the cut has this much profit
    cdef vector[Fork] tree  # in preorder, with more items first
    cdef size_t cursor

    def __init__(self, Space space, PBRow row, PBRow cut):
        cdef dict weights = {}
        cdef size_t k
        cdef int lit
        self.log, self.capacity, self.wanted = space.log, -row.word_rhs, 1 - cut.word_rhs
        for k in range(row.cols.size()):
            weights[2 * row.cols[k] + (row.coefs[k] > 0)] = magnitude[int64_t](row.coefs[k])
            self.capacity += max(row.coefs[k], 0)
        for k in range(cut.cols.size()):
            lit = 2 * cut.cols[k] + (cut.coefs[k] > 0)
            self.pieces.push_back(Piece(
                magnitude[int64_t](cut.coefs[k]), weights.get(lit, 0),
                logged_literal(space, lit), 0, 0,
            ))
            self.wanted += max(cut.coefs[k], 0)
        sort(self.pieces.begin(), self.pieces.end(), _by_class)
        for k in range(self.pieces.size()):
            if not k or self.pieces[k].profit != self.pieces[k - 1].profit:
                self.starts.push_back(k)
                self.low.push_back(0)
                self.high.push_back(0)
            self.pieces[k].group = self.starts.size() - 1
            self.pieces[k].rank = k - self.starts.back()
            self.high[self.starts.size() - 1] += 1
        self.starts.push_back(self.pieces.size())
        self.ranked = self.pieces
        sort(self.ranked.begin(), self.ranked.end(), _by_ratio)

    def derive(self, Step row, PBRow target):
        cdef Subproof subproof = Subproof(self.log)
        self.cursor = 0
        _write(self, subproof, row, subproof.deny(target), {}, {})
        return subproof.close()


cdef bint _search(Packing self) except -1:
    """Dantzig's bound within the counts, and a branch on the class of its critical item."""
    cdef int64_t spare = self.capacity, missing = self.wanted
    cdef Piece piece
    cdef int before
    for piece in self.pieces:
        if piece.rank < self.low[piece.group]:
            spare, missing = spare - piece.weight, missing - piece.profit
    if spare < 0:
        self.tree.push_back(Fork(-1, 0, 1, 0))
        return True
    for piece in self.ranked:
        if self.low[piece.group] <= piece.rank < self.high[piece.group]:
            if piece.weight > spare:
                break
            spare, missing = spare - piece.weight, missing - piece.profit
    else:
        self.tree.push_back(Fork(-1, 0, 0, 1))
        return missing > 0
    if <int128>piece.profit * spare < <int128>missing * piece.weight:
        self.tree.push_back(Fork(-1, 0, piece.profit, piece.weight))
        return True
    if missing <= 0 or self.tree.size() > MAX_NODES:
        return False
    self.tree.push_back(Fork(piece.group, piece.rank, 0, 0))
    before, self.low[piece.group] = self.low[piece.group], piece.rank + 1
    if not _search(self):
        return False
    self.low[piece.group] = before
    before, self.high[piece.group] = self.high[piece.group], piece.rank
    if not _search(self):
        return False
    self.high[piece.group] = before
    return True


cdef int _write(
    Packing self, Subproof subproof, Step row, Step negation, dict lows, dict highs
) except -1:
    """`lows` and `highs` have, by class, a bound on its count and the step of that."""
    cdef Fork fork = self.tree[self.cursor]
    cdef Piece piece
    cdef int128 value
    cdef int k, group, count
    self.cursor += 1
    if fork.group >= 0:
        absent = [
            self.pieces[k].lit ^ 1
            for k in range(self.starts[fork.group], self.starts[fork.group + 1])
        ]
        more = subproof.deny(at_least(len(absent) - fork.count, absent))
        _write(self, subproof, row, negation, lows | {fork.group: (fork.count + 1, more)}, highs)
        fewer = (fork.count, subproof.close())
        return _write(self, subproof, row, negation, lows, highs | {fork.group: fewer})
    cdef Derivation derivation = Derivation(self.log, subproof)
    derivation.add_all([term for term in ((row, fork.of_row), (negation, fork.of_cut)) if term[1]])
    # A count's multiplier is the reduced profit of the first item that it keeps out, or last in.
    for sign, counts in ((-1, lows), (1, highs)):
        for group, (count, step) in counts.items():
            piece = self.pieces[self.starts[group] + count - (sign < 0)]
            value = <int128>fork.of_cut * piece.profit - <int128>fork.of_row * piece.weight
            if sign * to_int(value) > 0:
                derivation.add(step, sign * to_int(value))
    derivation.finish()
    return 0
