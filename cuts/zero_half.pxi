"""{0, 1/2}-cuts, found by Gaussian elimination modulo 2 (Koster, Zymolka and Kutschka)."""

cdef size_t MAX_PARITY_ROWS = 3000  # for the elimination; with more, cycles are sought instead
cdef double MAX_COST = 0.95  # the cut's violation is half of (1 - cost)


cdef class System:
    """Sums of rows modulo 2. Each has a bit for each item that costs violation when it is odd:
    the variables that are at no bound, furthest first, then the rows' slacks."""

    cdef vector[double] costs  # by item
    cdef vector[uint64_t] bits
    cdef vector[char] odd  # by sum: the parity of its right side
    cdef int words


def zero_half_cuts(Node node):
    cdef list rows = _tight_rows(node)
    if <size_t>len(rows) > MAX_PARITY_ROWS:
        return _by_cycles(node, rows) + _by_elimination(node, rows[:MAX_PARITY_ROWS])
    return _by_elimination(node, rows) if rows else []


cdef list _by_cycles(Node node, list rows):
    """Of the rows with one or two odd variables that are at no bound (Caprara and Fischetti)."""
    cdef list edges = [], sources = [], cuts = []
    cdef Aggregation aggregation = Aggregation(node)
    cdef vector[int] ends
    cdef PBRow row
    cdef size_t k
    cdef int var, ground = node.point.shape[0]
    for row in rows:
        ends.clear()
        for k in range(row.cols.size()):
            var = row.cols[k]
            if row.coefs[k] & 1 and is_inside(node, var):
                ends.push_back(var)
        if ends.size() == 1:
            ends.push_back(ground)
        if ends.size() == 2:
            edges.append((ends[0], ends[1], _is_odd(node, row), _row_slack(node, row)))
            sources.append(row)
    walks, work = odd_cycles(edges, ground + 1, node.limit, 30_000 * node.limit)
    node.work += work
    for walk in walks:
        aggregation.clear()
        for edge in walk:
            aggregation.add(sources[edge], 1)
        cut = aggregation.cut(2, False)
        if cut is not None:
            cuts.append(cut)
    return cuts


cdef bint _is_odd(Node node, PBRow row) except -1:
    """The parity of its right side, with each variable taken from its nearer bound."""
    cdef bint odd = row.word_rhs & 1
    cdef size_t k
    cdef int var
    for k in range(row.cols.size()):
        var = row.cols[k]
        odd ^= 1 & row.coefs[k] & (
            node.root.high[var] if is_complemented(node, var, 0) else node.root.low[var]
        )
    return odd


cdef list _by_elimination(Node node, list rows):
    cdef vector[pair[double, int]] fractional
    cdef int var, i, j, w, item, count = len(rows)
    for var in range(node.point.shape[0]):
        if is_inside(node, var):
            fractional.push_back(pair[double, int](0.5 - distance(node, var), var))
    sort(fractional.begin(), fractional.end())
    cdef int first_row = fractional.size()
    cdef System system = _system(node, rows, fractional)
    cdef int words = system.words
    cdef uint64_t* bits = system.bits.data()

    cdef dict sums = {}  # the rows of a sum -> its cost
    cdef long long budget = node.work + 30_000 * node.limit
    cdef vector[char] changed = vector[char](count)
    # Each sum in turn, tightest first, clears its most fractional variable from all others.
    for i in range(count):
        if changed[i]:
            _record(system, i, first_row, sums)
        item = _first_item(bits + i * words, words)
        if item >= first_row:
            continue
        node.work += count
        for j in range(count):
            if j != i and test(bits + j * words, item):
                for w in range(words):
                    bits[j * words + w] ^= bits[i * words + w]
                system.odd[j] ^= system.odd[i]
                node.work += words >> 1
                changed[j] = True
                _record(system, j, first_row, sums)
        if node.work > budget or len(sums) > 4 * node.limit:
            break

    cdef Aggregation aggregation = Aggregation(node)
    cdef list cuts = []
    for members in sorted(sums, key=sums.get)[:node.limit]:
        aggregation.clear()
        for i in members:
            aggregation.add(rows[i], 1)
        cut = aggregation.cut(2, False)
        if cut is not None:
            cuts.append(cut)
        if node.work > budget + 20_000 * node.limit:
            break
    return cuts


cdef list _tight_rows(Node node):
    """Rows with a fractional variable and little slack, tightest and then shortest first."""
    cdef list rows = node.relaxation.rows + node.relaxation.dormant
    cdef vector[pair[double, int]] ranked
    cdef PBRow row
    cdef int i, var
    cdef double slack
    for i in range(len(rows)):
        row = rows[i]
        if row.big is not None or row.bits > (20 if row.family is None else 4):
            continue
        if row.has_real(node.root):
            continue
        node.work += row.cols.size()
        slack = _row_slack(node, row)
        if slack < MAX_COST:
            for var in row.cols:
                if is_inside(node, var):
                    ranked.push_back(pair[double, int](slack + 1e-6 * row.cols.size(), i))
                    break
    sort(ranked.begin(), ranked.end())
    return [rows[ranked[i].second] for i in range(ranked.size())]


cdef System _system(Node node, list rows, vector[pair[double, int]]& fractional):
    cdef System system = System()
    cdef vector[int] item_of = vector[int](node.point.shape[0], -1)
    cdef PBRow row
    cdef size_t i, k
    cdef int var
    for i in range(fractional.size()):
        item_of[fractional[i].second] = i
        system.costs.push_back(0.5 - fractional[i].first)
    system.words = words_for(fractional.size() + len(rows))
    system.bits.resize(len(rows) * system.words)
    for i in range(<size_t>len(rows)):
        row = rows[i]
        system.costs.push_back(_row_slack(node, row))
        system.odd.push_back(_is_odd(node, row))
        flip(&system.bits[i * system.words], fractional.size() + i)
        for k in range(row.cols.size()):
            var = row.cols[k]
            if row.coefs[k] & 1 and item_of[var] >= 0:
                flip(&system.bits[i * system.words], item_of[var])
    return system


cdef inline int _first_item(uint64_t* bits, int words) noexcept:
    cdef int w = 0
    while not bits[w]:  # a sum always has a row
        w += 1
    return 64 * w + lowest_bit(bits[w])


cdef int _record(System system, int index, int first_row, dict sums) except -1:
    """Notes the sum if rounding it gives a violated cut."""
    cdef vector[int] members
    cdef uint64_t word
    cdef double cost = 0
    cdef int w, item
    if not system.odd[index]:
        return 0
    for w in range(system.words):
        word = system.bits[index * system.words + w]
        while word:
            item = 64 * w + lowest_bit(word)
            word &= word - 1
            cost += system.costs[item]
            if cost > MAX_COST:
                return 0
            if item >= first_row:
                members.push_back(item - first_row)
    # Sums of few rows give sparse cuts.
    sums[tuple(members)] = -(1 - cost) / sqrt(members.size() + 2)
    return 0
