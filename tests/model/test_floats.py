"""Numbers that were floats: what is reread, what gets slack, and what must not move."""

import itertools
import json
import operator
import random
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import pulp
import pytest
from scipy.optimize import LinearConstraint
from sketches import RELATIONS, read

import pbo
from pbo.model.numbers.readings import meant, number, of_decimal

pytestmark = pytest.mark.filterwarnings("ignore:.*every digit as written")
THIRDS = "max\n obj: {0} x + y\nst\n c: {0} x + {0} y + {0} z >= 1\nbin\n x y z\nend\n"


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (1 / 3, "1/3"),
        (-200 / 7, "-200/7"),
        (20 / 23, "20/23"),
        (1e-9 / 3, "1/3000000000"),
        (1999.99 / 3, "199999/300"),
        (0.1 + 0.2, "0.3"),
        (0.3 - 0.1, "0.2"),
        (1000.3 - 1000.1, "0.2"),
        (sum([0.1] * 100), "10"),
        (19.99 * 1.07, "21.3893"),
        (np.float32(1 / 3), "1/3"),
        (np.float32(0.1) * 9, "0.9"),
        (float(np.float32(0.7)), "0.7"),
        (np.float32(12345.67), "12345.67"),
        (np.float32(2**27), str(2**27)),
        (2.0**60, str(2**60)),
        (1e23, "1e23"),
        ("0.333333333333", "1/3"),
        ("0.666666666666", "2/3"),
        ("1.6666666667", "5/3"),
        ("-1.428571428571e+01", "-100/7"),
        ("0.10000000000000001", "0.1"),
        (f"{1234.56789123:.17g}", "1234.56789123"),
        ("0.10000000149011612", "0.1"),
        ("3.333333333333333148e-01", "1/3"),
    ],
)
def test_a_rounded_number_is_its_fraction(value, expected):
    assert meant((of_decimal if isinstance(value, str) else number)(value)) == Fraction(expected)


@pytest.mark.parametrize(
    "value",
    [
        *(0.333333, 0.333333333333, 1.000000000001, 0.999999999999999, 1.00000000000002),
        *(2.0**-30, 1 + 2.0**-36, 2**0.5, 12345678901234.56, 2.0**53 + 2, np.float32(0.999999)),
        *(Decimal("0.3333333333333333"), Fraction(333333333333, 10**12)),
        *("0.333333333", "0.100000000001", "0.999999999999", "1.00000000000001", "0.333333333331"),
        *("1.0000000000000001", "0.33333333333333333333333", "0.333333333333000000000"),
        *("33333333333.33", "999999999999999", "1666.66666667", "0.10000000149"),
    ],
)
def test_an_exact_number_stays(value):
    found = of_decimal(value) if isinstance(value, str) else number(value)
    assert meant(found) == Fraction(str(value))


@pytest.mark.parametrize("denominator", [32, 64, 256, 1024])
def test_short_binary_fractions_are_not_taken_for_float32s(denominator):
    rng = random.Random(denominator)
    for _ in range(2000):
        value = Fraction(rng.randrange(10**5, 10**7), denominator)
        assert meant(number(float(value))) == meant(of_decimal(repr(float(value)))) == value


@pytest.mark.parametrize(
    ("rows", "optimum"),
    [
        ("1.41421356237 x + 1000000000 y - 1000000000 z <= 1.41021356237\n y - z = 0", 2),
        ("0.123456789013 x - 0.123456789012 y <= 0", 2),
        ("12345.678901 x + 87653.602817 y + 0.718282001 z <= 100000", 2),
        ("33333333.3333 x + 33333333.3333 y + 33333333.3333 z >= 100000000", 3),
        ("0.981352438905 x + 0.0186475610953 y = 1", 3),
        ("12.5558333333 x + 3.06722222222 y + 16.3769444444 z >= 32", 3),
    ],
)
def test_slack_covers_the_rounding_and_no_more(rows, optimum):
    text = f"\\* by_pulp *\\\nMaximize\nOBJ: x + y + z\nst\n {rows}\nbin\n x y z\nend"
    assert pbo.solve(read(text)).objective == optimum


@pytest.mark.parametrize("whole_digits", range(12))
def test_typed_amounts_are_exact(whole_digits):
    rng = random.Random(whole_digits)
    for _ in range(40):
        a, b = (rng.randrange(1, 10 ** (8 + whole_digits) // 2) for _ in range(2))
        for short in 0, 1:
            x, y, total = (f"{Decimal(n).scaleb(-8):f}" for n in (a, b, a + b - short))
            text = f"max\n x + y\nst\n {x} x + {y} y <= {total}\nbin\n x y\nend"
            assert pbo.solve(read(text)).objective == 2 - short, text


def test_float32_slack_stays_small_beside_whole_numbers():
    def best(row, rhs):
        rows = [(np.float32(row), -np.inf, np.float32(rhs)), ([0, 1, -1], 0, 0)]
        return -pbo.milp([-1, 0, 0], integrality=1, bounds=(0, 1), constraints=rows).fun

    assert (best([2.5, 1e6, -1e6], 2.3), best([999998, 1, 0], 999997.875)) == (0, 0)
    model = pbo.Model()
    x = model.binaries("x", 2)
    model.add(np.float32([12345.6, 12345.67]) @ x >= 24691.27)
    assert pbo.solve(model).status == "satisfiable"


@pytest.mark.parametrize("seed", range(8))
def test_a_computed_coefficient_balances_the_others(seed):
    weights, model = np.random.default_rng(seed).random(5), pbo.Model()
    x, y = model.binaries("x", 5), model.binary("y")
    model.add(weights @ x == weights[:3].sum() * y)
    model.maximise(x.sum())
    assert pbo.solve(model).objective == 3


@pytest.mark.parametrize("digits", [12, 15, 17])
def test_random_numbers_are_seldom_taken_for_fractions(digits):
    rng = random.Random(digits)
    texts = [f"{rng.random() * 10 ** rng.randint(-3, 4):.{digits}g}" for _ in range(20_000)]
    moves = [abs(meant(of_decimal(text)) / Fraction(text) - 1) for text in texts]
    assert sum(move > 2e-16 for move in moves) <= 2


@pytest.mark.parametrize(
    ("low", "high"),
    [
        ("9007199254740992", "9007199254740993"),
        ("0.1", "0.1000001"),
        ("1", "1.00000000001"),
        ("0.999999999999", "1"),
        ("1.00000000001", "1.00000000002"),
        ("0.5", "0.500000000000001"),
        ("0.123456789012", "0.123456789013"),
        ("12345678901.23", "12345678901.24"),
        ("1.4142135623730951", "1.4142135623730954"),
    ],
)
def test_numbers_that_differ_in_their_last_digit_stay_apart(low, high):
    head = "max\n obj: {} x + {} y\nst\n x + y <= 1\n"
    for text, best in (
        (head.format(low, high), "y"),
        (head.format(high, low), "x"),
        (head.format(1, 2) + f" {low} x + {high} y <= {low}\n", "x"),
        (head.format(2, 1) + f" {low} x + {high} y >= {high}\n", "y"),
        (head.format(2, 1) + f" {low} x + {high} y = {high}\n", "y"),
    ):
        assert pbo.solve(read(text + "bin\n x y\nend")).solution[best] == 1
    low, high = (float(text) if "." in text else int(text) for text in (low, high))
    answer = pbo.milp([-1, -2], integrality=1, bounds=(0, 1), constraints=([low, high], 0, low))
    assert answer.fun == -1


class Rational:
    """A small model with fractions for data, whose rows are tight at some point."""

    def __init__(self, seed, denominators):
        rng = random.Random(seed)

        def numbers():
            return [Fraction(rng.randint(-20, 40), rng.choice(denominators)) for _ in self.upper]

        self.upper = [rng.choice([1, 1, 3]) for _ in range(rng.randint(3, 5))]
        points = list(itertools.product(*(range(top + 1) for top in self.upper)))
        self.costs, self.rows, tight = numbers(), [], rng.choice(points)
        for _ in range(rng.randint(1, 3)):
            coefs = numbers()
            self.rows.append((coefs, rng.choice(["<=", ">=", "="]), dot(coefs, tight)))
        self.optimum = min(
            dot(self.costs, point)
            for point in points
            if all(RELATIONS[sign](dot(coefs, point), rhs) for coefs, sign, rhs in self.rows)
        )

    def arrays(self, dtype):
        matrix = np.array([coefs for coefs, _, _ in self.rows], float).astype(dtype)
        lower = [-np.inf if sign == "<=" else rhs for _, sign, rhs in self.rows]
        upper = [np.inf if sign == ">=" else rhs for _, sign, rhs in self.rows]
        costs, lower, upper = (np.array(a, float).astype(dtype) for a in (self.costs, lower, upper))
        return costs, matrix, lower, upper

    def in_pulp(self):
        problem = pulp.LpProblem("rational")
        x = [problem.add_variable(f"x{k}", 0, top, "Integer") for k, top in enumerate(self.upper)]
        problem += pulp.lpDot(map(float, self.costs), x) + 0 * x[0]
        for coefs, sign, rhs in self.rows:
            problem += RELATIONS[sign](pulp.lpDot(list(map(float, coefs)), x), float(rhs))
        return problem

    def in_highs(self):
        highs = highspy.Highs()
        highs.silent()
        costs, matrix, lower, upper = self.arrays(float)
        for cost, top in zip(costs, self.upper, strict=True):
            highs.addVariable(0, top, cost, highspy.HighsVarType.kInteger)
        for row, low, high in zip(matrix, lower, upper, strict=True):
            highs.addRow(low, high, len(row), np.arange(len(row)), row)
        return highs

    def in_model(self, dtype):
        model = pbo.Model()
        x = model.integers("x", len(self.upper), 0, self.upper)
        costs, matrix, _, _ = self.arrays(dtype)
        model.minimise(costs @ x)
        for row, (_, sign, rhs) in zip(matrix, self.rows, strict=True):
            model.add(RELATIONS[sign](row @ x, dtype(rhs)))
        return model


def dot(left, right):
    return sum(map(operator.mul, left, right))


def test_rational_data_survives_every_writer_and_array(tmp_path):
    spoilt = 0
    for seed in range(60):
        data = Rational(seed, [1, 3, 6, 7, 9, 10, 11, 12, 13, 60, 100, 365])
        paths = [str(tmp_path / name) for name in ("pulp.lp", "pulp.mps", "highs.lp", "highs.mps")]
        problem, highs, solver = data.in_pulp(), data.in_highs(), pbo.PulpSolver()
        problem.writeLP(paths[0])
        problem.writeMPS(paths[1])
        highs.writeModel(paths[2])
        highs.writeModel(paths[3])
        problem.solve(solver)
        costs, *rows = data.arrays(float)
        answer = pbo.milp(costs, integrality=1, bounds=(0, data.upper), constraints=rows)
        models = [*map(pbo.read, paths), data.in_model(float)]
        results = [solver.result, answer.exact, *map(pbo.solve, models)]
        assert [result.objective for result in results] == [data.optimum] * 7, seed
        spoilt += pbo.solve(models[0], exact=True).status == "infeasible"
    assert spoilt > 10


@pytest.mark.parametrize("denominators", [[1, 2, 3, 4, 6], [10, 100], [7]])
def test_rational_data_survives_float32(denominators):
    for seed in range(25):
        data = Rational(seed, denominators)
        costs, *rows = data.arrays(np.float32)
        results = [
            pbo.milp(costs, integrality=1, bounds=(0, data.upper), constraints=form).exact
            for form in (rows, LinearConstraint(*rows))
        ]
        results.append(pbo.solve(data.in_model(np.float32)))
        assert [result.objective for result in results] == [data.optimum] * 3, seed


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("seed", range(12))
def test_a_computed_right_side_counts_as_the_sum_that_it_is(seed, dtype, tmp_path):
    rng = np.random.default_rng(seed)
    weights = rng.uniform(-20 * (seed % 2), 100, 6).astype(dtype)
    chosen = rng.permutation(6) < rng.integers(2, 6)
    total = weights[chosen].sum()
    for sign, relation in RELATIONS.items():
        model = pbo.Model()
        x = model.binaries("x", 6)
        holds = model.reify(relation(weights @ x, total), "holds")
        model.add(relation(weights @ x, total), penalty=1)
        result = pbo.solve(model, assume=dict(zip(x, chosen, strict=True)))
        assert result.value(holds) == 1 - result.objective == (sign in ("<=", ">=", "="))
    if dtype is np.float64:
        problem = pulp.LpProblem("subset")
        x = [problem.add_variable(f"x{k}", cat="Binary") for k in range(6)]
        problem += pulp.lpDot(weights.tolist(), x) == float(total)
        problem.writeLP(str(tmp_path / "subset.lp"))
        listed = pbo.solve(pbo.read(tmp_path / "subset.lp"), solutions="optimal").solutions
        assert [[each.solution[v.name] for v in x] for each in listed] == [chosen.tolist()]


@pytest.mark.parametrize("seed", range(12))
def test_a_first_optimum_bounds_a_second_stage(seed):
    rng = random.Random(seed)
    costs = [rng.choice([rng.random(), rng.randint(1, 99) / 10][: 1 + seed % 2]) for _ in range(8)]
    problem = pulp.LpProblem("goals")
    x = [problem.add_variable(f"x{k}", cat="Binary") for k in range(8)]
    first = pulp.lpDot(costs, x) + (seed % 3) * 50.1
    problem += first
    problem += pulp.lpSum(x) == 4
    problem.solve(pbo.PulpSolver())
    best = pulp.value(first)
    problem += first <= best
    problem.setObjective(pulp.lpDot(range(8), x))
    problem.solve(solver := pbo.PulpSolver())
    assert solver.result.status == "optimal"
    assert pulp.value(first) == pytest.approx(best, rel=1e-14)


def test_long_sums_shares_and_cancelled_constants():
    def most(coefs, low, high):
        costs = -np.ones(len(coefs))
        return -pbo.milp(costs, integrality=1, bounds=(0, 1), constraints=(coefs, low, high)).fun

    assert most([0.1] * 1000, 0, sum([0.1] * 1000)) == 1000
    assert most([1, -1], 0.1 + 0.2 - 0.3, 0.1 + 0.2 - 0.3) == 2
    for seed in range(10):
        shares = np.random.default_rng(seed).random(7)
        assert most(shares / shares.sum(), 1, 1) == 7


def test_rounded_bounds_penalties_and_constants():
    bounds = ([0, (0.1 + 0.2) * 10], [0.3 / 0.1, 5])
    assert pbo.milp([-1, 1], integrality=1, bounds=bounds).x.tolist() == [3, 3]
    assert pbo.milp([-1, 1], integrality=1, bounds=bounds, exact=True).x.tolist() == [2, 4]
    model = pbo.Model()
    x = model.binary("x")
    model.add(x <= 0, penalty=1 / 7)
    model.minimise(cost := x / (-1 / 3) + 2 / 3)
    result = pbo.solve(model)
    assert (result.objective, result.value(cost)) == (Fraction(-46, 21), Fraction(-7, 3))
    exact = pbo.solve(model, exact=True)
    assert exact.objective == exact.value(cost) + Fraction(str(1 / 7)) != result.objective


def test_one_notice_and_every_way_to_be_exact(tmp_path):
    (path := tmp_path / "thirds.lp").write_text(THIRDS.format("0.333333333333"))
    with pytest.warns(UserWarning, match="0.333333333333 as 1/3.*exact=True") as caught:
        assert pbo.solve(pbo.read(path)).objective == Fraction(4, 3)
    assert [warning.filename for warning in caught] == [__file__]
    model = pbo.Model(exact=True)
    model.add(model.binaries("x", 3) @ np.full(3, 1 / 3) >= 1)
    problem = pulp.LpProblem("thirds")
    problem += pulp.lpSum(problem.add_variable(x, cat="Binary") for x in "xyz") / 3 >= 1
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        results = [pbo.solve(model), pbo.solve(pbo.read(path, exact=True))]
        results += [pbo.solve(pbo.read(path), exact=True), pbo.bounds(pbo.read(path), exact=True)]
        assert {result.status for result in results} == {"infeasible"}
        problem.solve(solver := pbo.PulpSolver(exact=True))
        assert solver.result.status == "infeasible"


def test_a_short_repeating_decimal_stays_with_a_warning():
    with pytest.warns(UserWarning, match="0.333333 is taken as written.*1/3"):
        assert pbo.solve(read(THIRDS.format("0.333333"))).status == "infeasible"


def test_the_commands_follow_the_same_reading(cli):
    Path("thirds.lp").write_text(THIRDS.format("0.333333333333"))
    _, out, errors = cli("thirds.lp", "--output", "best.sol", "--json")
    assert (json.loads(out)["objective_fraction"], errors.count("warning")) == ("4/3", 1)
    assert Path("best.sol").read_text().startswith("o 1.3333333333333333\n")
    assert cli("check", "thirds.lp", "best.sol")[:2] == (0, "valid, objective 4/3\n")
    assert cli("check", "thirds.lp", "best.sol", "--exact")[1].startswith("broken: c\n")
    assert cli("thirds.lp", "--exact", "-q") == (0, "s UNSATISFIABLE\n", "")
    assert json.loads(cli("bounds", "thirds.lp", "--json")[1])["status"] == "optimal"
    for claim, status in (("1.333333333333", 0), ("1.333333333334", 1)):
        Path("other.sol").write_text(f"o {claim}\nv x y z\n")
        assert cli("check", "thirds.lp", "other.sol")[0] == status


@pytest.mark.parametrize("kind", ["lp", "mps", "opb"])
def test_converting_keeps_the_reading(cli, kind):
    Path("thirds.lp").write_text(THIRDS.format("0.333333333333"))
    errors = cli("convert", "thirds.lp", f"meant.{kind}")[2]
    factor = 3 if kind == "opb" else 1
    assert pbo.solve(pbo.read(f"meant.{kind}")).objective == factor * Fraction(4, 3)
    assert ("multiplied by 3" in errors) == (kind == "opb")
    cli("convert", "thirds.lp", f"exact.{kind}", "--exact")
    assert cli(f"exact.{kind}", "-q") == (0, "s UNSATISFIABLE\n", "")
