"""Seeded random models that are small enough to enumerate."""

import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np

from pbo.core.domain import Domain
from pbo.core.problem import Problem, Rows, integers
from pbo.core.program import Program
from pbo.options import CUT_FAMILIES, Options, option_fields

#: Sizes on both sides of 2^31, 2^53 and 2^63, and past the range of floats.
MAGNITUDES = [2**30, 2**32, 2**52, 2**54, 2**59, 2**61, 2**62, 2**64, 2**130, 2**1100]


def coefficient(random, magnitude):
    """Positive. Large ones often differ only in their low bits, where floats cannot tell."""
    if magnitude < 2**20 or random.random() < 0.3:
        return random.randint(1, magnitude)
    if random.random() < 0.15:
        return random.randint(1, 5)
    return magnitude // 4 * random.randint(1, 4) + random.randint(-3, 3)


def random_row(random, planted, magnitude, kind):
    """A row that the planted point nearly always satisfies, often narrowly."""
    num_vars = len(planted)
    longest = 3 if kind in ("clause", "packing") and random.random() < 0.8 else num_vars
    size = min(num_vars, random.randint(2, max(2, longest)))
    variables = random.sample(range(num_vars), size)
    if kind == "clause":
        terms = {var: random.choice([1, 1, -1]) for var in variables}
        return terms, 1 + sum(min(coef, 0) for coef in terms.values()), False
    if kind == "packing":
        return dict.fromkeys(variables, -1), -1, False
    if kind == "knapsack":
        terms = {var: -coefficient(random, magnitude) for var in variables}
        return terms, sum(terms.values()) * random.randint(35, 65) // 100, False
    unit = kind == "cardinality"
    terms = {
        var: random.choice([1, -1]) * (1 if unit else coefficient(random, magnitude))
        for var in variables
    }
    activity = sum(coef * planted[var] for var, coef in terms.items())
    if kind == "equation":
        return terms, activity + (random.random() < 0.05), True
    return terms, activity - random.choice([0, 1, abs(terms[variables[0]]) // 2, -1]), False


def random_problem(random, magnitude=None, num_vars=None):
    if magnitude is None:
        magnitude = random.choice(MAGNITUDES if random.random() < 0.35 else [3, 9, 30, 1000])
    if num_vars is None:
        num_vars = random.randint(1, 6) if random.random() < 0.1 else random.randint(8, 13)
    planted = [random.randint(0, 1) for _ in range(num_vars)]
    kinds, most = random.choice(
        [
            (["clause"], 3 * num_vars),
            (["packing", "packing", "clause"], 2 * num_vars),
            (["knapsack"], 5),
            (["general"], 8),
            (["equation", "general"], 3),
            (["clause", "packing", "knapsack", "cardinality", "general", "equation"], 8),
            (["clause", "knapsack", "cardinality", "general"], num_vars),
        ]
    )
    rows = [
        random_row(random, planted, magnitude, random.choice(kinds))
        for _ in range(random.randint(most // 3, most))
    ]
    if random.random() < 0.1:
        return Problem(num_vars, Rows.of(rows))
    size = random.choice([1, 20, magnitude, magnitude])
    signs = [-1] if {"knapsack", "packing"} & set(kinds) else random.choice([[1], [1, -1, 0]])
    costs = [random.choice(signs) * coefficient(random, size) for _ in range(num_vars)]
    return Problem(num_vars, Rows.of(rows), integers(costs), random.choice([0, -7, magnitude]))


def integer_problem(random, magnitude=None, points=20_000):
    """Binary and integer variables, some called implied, in rows that a planted point meets."""
    if magnitude is None:
        magnitude = random.choice(MAGNITUDES if random.random() < 0.2 else [2, 5, 30, 1000])
    upper = []
    while len(upper) < 10:
        span = random.choice([1, 1, 1, 2, 3, 5, 9, 20, 60, 250])
        if math.prod(top + 1 for top in upper) * (span + 1) > points:
            break
        upper.append(span)
    upper += [2, 3][len(upper) :]
    size, planted = len(upper), [random.randint(0, top) for top in upper]
    implied = np.array([random.random() < 0.35 for _ in upper])
    rows = []
    for _ in range(random.randint(1, size + 3)):
        kind = random.choice(["general", "general", "unit", "switch", "difference", "equation"])
        variables = random.sample(range(size), random.randint(2, min(size, 5)))
        most = 1 if kind == "unit" or (kind == "equation" and random.random() < 0.4) else magnitude
        terms = {var: random.choice([1, -1]) * coefficient(random, most) for var in variables}
        if kind in ("switch", "difference"):
            *others, wide = sorted(variables, key=upper.__getitem__)
            terms = {wide: -1, others[0]: random.randint(1, 2 * upper[wide])}
            if kind == "difference":
                terms[others[-1]] = 1
        activity = sum(coef * planted[var] for var, coef in terms.items())
        if kind == "equation":
            rows.append((terms, activity + (random.random() < 0.05), True))
        else:
            step = abs(random.choice(list(terms.values())))
            rows.append((terms, activity - random.choice([0, 1, step // 2, step, -1]), False))
    problem = Problem(size, Rows.of(rows), upper=np.array(upper), implied=implied)
    if random.random() < 0.1:
        return problem
    most, signs = random.choice([1, 20, magnitude]), random.choice([[1], [1, -1], [1, -1, 0, 0]])
    costs = [random.choice(signs) * coefficient(random, most) for _ in upper]
    return replace(problem, costs=integers(costs), offset=random.choice([0, -7]))


def any_problem(random, magnitude=None, num_vars=None):
    """Of binary variables, or with integers too."""
    if random.random() < 0.5:
        return random_problem(random, magnitude, num_vars)
    return integer_problem(random, magnitude, 2 ** (num_vars or 14))


def defined_problem(random, unit):
    """Integers in equations, each of which has a coefficient of 1 or else none below 2."""
    upper = [random.randint(16, 24) for _ in range(3)] + [1]
    planted = [random.randint(0, top) for top in upper]
    rows = []
    for index in range(random.randint(1, 3)):
        variables = random.sample(range(3 + unit), random.randint(2, 3))
        terms = {var: random.choice([1, -1]) * random.randint(2, 30) for var in variables}
        terms[variables[0]] = random.choice([1, -1]) if unit else terms[variables[0]]
        rhs = sum(coef * planted[var] for var, coef in terms.items())
        rows.append((terms, rhs, not index or random.random() < 0.3))
    implied = np.array([unit and random.random() < 0.5 for _ in upper])
    costs = integers([random.randint(-9, 9) for _ in upper])
    return Problem(4, Rows.of(rows), costs, 0, np.array(upper), implied)


def flow_problem(random):
    """Nodes that balance flows on arcs, each with a capacity that is paid for if it is used."""
    size = 4
    capacities = [random.randint(2, 6) for _ in range(size)]
    rows = [({arc: -1, size + arc: top}, 0, False) for arc, top in enumerate(capacities)]
    planted = [random.randint(0, top) for top in capacities]
    for _ in range(random.randint(1, 2)):
        terms = {arc: random.choice([1, 1, -1]) for arc in random.sample(range(size), 3)}
        rhs = sum(sign * planted[arc] for arc, sign in terms.items())
        rows.append((terms, rhs, random.random() < 0.5))
    costs = [random.randint(-3, 3) for _ in range(size)] + random.choices(range(1, 20), k=size)
    upper, implied = np.array(capacities + [1] * size), np.arange(2 * size) < size
    return Problem(2 * size, Rows.of(rows), integers(costs), 0, upper, implied)


def job_shop(random, jobs, machines, horizon):
    """With the horizon as each bound and each big-M. The optimum is by trying all orders."""
    routes = [random.sample(range(machines), machines) for _ in range(jobs)]
    length = {(j, m): random.randint(1, 30) for j in range(jobs) for m in range(machines)}
    start = {task: var for var, task in enumerate(length)}
    end = switch = len(start)
    chains = [
        ((j, a), (j, b)) for j, route in enumerate(routes) for a, b in itertools.pairwise(route)
    ]
    rows = [({start[b]: 1, start[a]: -1}, length[a], False) for a, b in chains]
    rows += [({end: 1, start[task]: -1}, length[task], False) for task in start]
    for a, b in itertools.combinations(start, 2):
        if a[1] == b[1]:
            switch += 1
            rows.append(({start[b]: 1, start[a]: -1, switch: horizon}, length[a], False))
            rows.append(({start[a]: 1, start[b]: -1, switch: -horizon}, length[b] - horizon, False))

    def makespan(done, job_free, machine_free, best):
        """Of the best schedule that appends tasks to this one, if that beats `best`."""
        if max(job_free) >= best or sum(done) == len(start):
            return min(best, max(job_free))
        waiting = [(j, routes[j][done[j]]) for j in range(jobs) if done[j] < machines]
        begins = {(j, m): max(job_free[j], machine_free[m]) for j, m in waiting}
        first_end = min(begins[task] + length[task] for task in waiting)
        for j, m in (task for task in waiting if begins[task] < first_end):
            after = [list(done), list(job_free), list(machine_free)]
            after[0][j] += 1
            after[1][j] = after[2][m] = begins[j, m] + length[j, m]
            best = makespan(*after, best)
        return best

    is_time = np.arange(switch + 1) <= end
    costs = integers([int(var == end) for var in range(switch + 1)])
    problem = Problem(switch + 1, Rows.of(rows), costs, 0, np.where(is_time, horizon, 1), is_time)
    return problem, makespan([0] * jobs, [0] * jobs, [0] * machines, horizon)


def binary_program(num_vars, rows, objective):
    return Program(Domain.binary(num_vars), rows, objective, np.zeros(num_vars, bool))


def random_part(random, domain):
    """Of the domain: some variables fixed, and some with other bounds."""
    ends = [
        sorted(random.choices(range(top + 1), k=2)) if random.random() < 0.5 else [0, top]
        for top in domain.upper.tolist()
    ]
    return Domain(*zip(*ends, strict=True))


def within(points, domain):
    return ((domain.lower <= points) & (points <= domain.upper)).all(axis=1)


def symmetric_problem(random, magnitude=None):
    """A random problem, closed under a few random permutations of its literals."""
    num_vars = random.randint(6, 12)
    seed = random_problem(random, magnitude, num_vars)
    permutations = []
    for _ in range(random.randint(1, 2)):
        image, length = [(var, 1) for var in range(num_vars)], random.choice([2, 2, 3])
        moved = random.sample(range(num_vars), length * random.randint(1, num_vars // length))
        for start in range(0, len(moved), length):
            cycle, sign = moved[start : start + length], random.choice([1, 1, 1, -1])
            for var, other in zip(cycle, cycle[1:] + cycle[:1], strict=True):
                image[var] = other, sign
        permutations.append(image)

    def orbit(row):
        found = [(frozenset(zip(row.variables, row.coefficients, strict=True)), row.rhs)]
        for terms, rhs in found:
            for image in permutations:
                mapped = frozenset((image[var][0], coef * image[var][1]) for var, coef in terms)
                shift = sum(coef for var, coef in terms if image[var][1] < 0)
                if (mapped, rhs - shift) not in found and len(found) < 48:
                    found.append((mapped, rhs - shift))
        return [(dict(terms), rhs, row.equal) for terms, rhs in found]

    program = Program.of(seed)
    rows = Rows.of(each for row in program.rows[: random.randint(1, 4)] for each in orbit(row))
    if seed.costs is None:
        return Problem(num_vars, rows)
    objectives = orbit(program.objective)
    costs = [sum(terms.get(var, 0) for terms, _, _ in objectives) for var in range(num_vars)]
    return Problem(num_vars, rows, integers(costs))


def knapsacks(random, num_vars, scale=1):
    """Two correlated knapsack rows, and the optimum by dynamic programming."""
    weights = [[random.randint(5, 40) for _ in range(num_vars)] for _ in range(2)]
    profits = [a + b + random.randint(0, 9) for a, b in zip(*weights, strict=True)]
    room = [sum(row) // 2 for row in weights]
    best = np.zeros((room[0] + 1, room[1] + 1), np.int64)
    for a, b, profit in zip(*weights, profits, strict=True):
        best[a:, b:] = np.maximum(best[a:, b:], best[:-a, :-b] + profit)
    # The low bits keep the gcd at 1, and are too small to change which points are feasible.
    rows = [
        (
            {j: -a * scale - (j % 2) * (scale > 1) for j, a in enumerate(row)},
            -(b + 1) * scale + 1,
            False,
        )
        for row, b in zip(weights, room, strict=True)
    ]
    return Problem(num_vars, Rows.of(rows), integers([-p for p in profits])), -int(best[-1, -1])


def branching_problem(random, upper):
    """Dense rows with costs that follow them, which need a tree however few the variables are.
    An equation gives presolve variables to substitute."""
    size, rows = len(upper), []
    weights = [[random.randint(5, 60) for _ in upper] for _ in range(3)]
    for row in weights:
        room = sum(weight * top for weight, top in zip(row, upper, strict=True)) // 2
        rows.append(({var: -weight for var, weight in enumerate(row)}, -room, False))
    if random.random() < 0.5:
        a, b, c = random.sample(range(size), 3)
        rows.append(({a: 1, b: random.choice([1, 2]), c: -1}, random.randint(0, 1), True))
    costs = [-sum(column) - random.randint(0, 9) for column in zip(*weights, strict=True)]
    return Problem(size, Rows.of(rows), integers(costs), upper=np.array(upper))


def side_by_side(problems, random):
    """The problems as the components of one, with their variables shuffled."""
    size = sum(problem.num_vars for problem in problems)
    places, rows, costs, upper = random.sample(range(size), size), [], [0] * size, [1] * size
    for problem in problems:
        own, places = places[: problem.num_vars], places[problem.num_vars :]
        program = Program.of(problem)
        for row in program.rows:
            terms = {own[j]: a for j, a in zip(row.variables, row.coefficients, strict=True)}
            rows.append((terms, row.rhs, row.equal))
        for j, place in enumerate(own):
            costs[place] = 0 if problem.costs is None else int(problem.costs[j])
            upper[place] = int(problem.domain.upper[j])
    offset = sum(problem.offset for problem in problems)
    return Problem(size, Rows.of(rows), integers(costs), offset, np.array(upper))


def market_split(random, count, num_vars):
    """Equations that are hard for any search, with slack that costs. The text of an OPB file."""
    slacks = [[f"s{i}_{k}" for k in range(12)] for i in range(count)]
    lines = ["min: " + " ".join(f"+{1 << k} {s}" for row in slacks for k, s in enumerate(row))]
    for row in slacks:
        weights = [random.randint(1, 99) for _ in range(num_vars)]
        terms = [f"+{a} x{j}" for j, a in enumerate(weights)]
        terms += [f"+{1 << k} {s}" for k, s in enumerate(row)]
        lines.append(f"{' '.join(terms)} = {sum(weights) // 2}")
    return "".join(f"{line} ;\n" for line in lines)


def random_options(random, **fixed):
    """Every named choice and switch of the option table, at random."""
    chosen = {}
    for option in option_fields():
        if option.metadata["choices"]:
            chosen[option.name] = random.choice(option.metadata["choices"])
    some = ",".join(random.sample(CUT_FAMILIES, random.randint(1, 3)))
    chosen["cuts"] = random.choice(["all", "none", some, some])
    chosen["presolve"] = random.random() < 0.4
    chosen["seed"] = random.randrange(1000)
    return Options(**chosen | fixed)


@cache
def all_points(num_vars):
    return points_of(Domain.binary(num_vars))


def points_of(domain):
    ranges = map(range, domain.lower.tolist(), (domain.upper + 1).tolist())
    return np.array(list(itertools.product(*ranges)), np.int64)


def activities(points, variables, coefs):
    """Of one row at each point, exactly."""
    coefs = [int(coef) for coef in coefs]
    exact = np.int64 if sum(map(abs, coefs)) * int(points.max(initial=1)) < 2**62 else object
    return points[:, list(variables)].astype(exact) @ np.array(coefs, exact)


def satisfied(points, row):
    values = activities(points, row.variables, row.coefficients)
    return np.asarray(values == row.rhs if row.equal else values >= row.rhs, bool)


def feasible_points(problem):
    points = all_points(problem.num_vars) if problem.upper is None else points_of(problem.domain)
    rows = problem.rows
    for i in range(len(rows)):
        span = slice(rows.starts[i], rows.starts[i + 1])
        values, rhs = activities(points, rows.cols[span], rows.coefs[span]), int(rows.rhs[i])
        points = points[np.asarray(values == rhs if rows.equal[i] else values >= rhs, bool)]
    return points


def costs_of(problem, points):
    costs = [0] * problem.num_vars if problem.costs is None else problem.costs
    return [int(cost) + problem.offset for cost in activities(points, range(len(costs)), costs)]


def brute_force(problem):
    """(optimum, an optimal point), or (None, None)."""
    points = feasible_points(problem)
    if not len(points):
        return None, None
    costs = costs_of(problem, points)
    return min(costs), points[costs.index(min(costs))]
