"""Writes seeded models of six families as OPB, so that the benchmarks need no outside data."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, permutations, product
from pathlib import Path
from random import Random

import click

#: A variable is named by a tuple while a model is built.
Variable = tuple[object, ...]
Terms = Iterable[tuple[int, Variable]]
#: Terms, a relation and a right-hand side. The relation "min" marks the objective.
Statement = tuple[Terms, str, int]


def total(variables: Iterable[Variable]) -> Terms:
    return [(1, variable) for variable in variables]


def covering(random: Random, rows: int, columns: int) -> Iterator[Statement]:
    """Weighted set covering, in which a row has one column in twenty."""
    yield [(random.randint(1, 100), (j,)) for j in range(columns)], "min", 0
    for _ in range(rows):
        yield total((j,) for j in random.sample(range(columns), max(2, columns // 20))), ">=", 1


def knapsack(random: Random, rows: int, items: int) -> Iterator[Statement]:
    """Multi-dimensional knapsack, in which an item's profit follows its mean weight."""
    weights = [[random.randint(1, 1000) for _ in range(items)] for _ in range(rows)]
    profits = [sum(item) // rows + random.randint(1, 500) for item in zip(*weights, strict=True)]
    yield [(-profit, (j,)) for j, profit in enumerate(profits)], "min", 0
    for row in weights:
        yield [(weight, (j,)) for j, weight in enumerate(row)], "<=", sum(row) // 2


def assignment(random: Random, agents: int, jobs: int) -> Iterator[Statement]:
    """Generalised assignment, in which an agent has four fifths of its share of its total load."""
    pairs = product(range(agents), range(jobs))
    yield [(random.randint(10, 50), pair) for pair in pairs], "min", 0
    for job in range(jobs):
        yield total((agent, job) for agent in range(agents)), "=", 1
    for agent in range(agents):
        loads = [random.randint(5, 25) for _ in range(jobs)]
        terms = [(load, (agent, job)) for job, load in enumerate(loads)]
        yield terms, "<=", 4 * sum(loads) // (5 * agents)


def party(random: Random, size: int, length: int) -> Iterator[Statement]:
    """The progressive party: `size` crews visit the fewest host boats over `length` periods."""
    boats, periods = range(size), range(length)
    crew = [random.randint(2, 5) for _ in boats]
    room = [random.randint(5, 10) for _ in boats]
    yield total(("host", boat) for boat in boats), "min", 0
    for host, guest in permutations(boats, 2):
        yield total(("visit", host, guest, t) for t in periods), "<=", 1
        for t in periods:
            yield [(1, ("host", host)), (-1, ("visit", host, guest, t))], ">=", 0
    for boat, t in product(boats, periods):
        others = [other for other in boats if other != boat]
        yield [(crew[guest], ("visit", boat, guest, t)) for guest in others], "<=", room[boat]
        yield total([("host", boat), *(("visit", host, boat, t) for host in others)]), "=", 1
    for pair in combinations(boats, 2):
        yield total(("meet", pair, t) for t in periods), "<=", 1
        for host, t in product(boats, periods):
            if host not in pair:
                both = total(("visit", host, guest, t) for guest in pair)
                yield [*both, (-1, ("meet", pair, t))], "<=", 1


def round_robin(random: Random, teams: int) -> Iterator[Statement]:
    """Each pair meets once; a team plays once a week, and at most twice in any one period."""
    weeks, periods = range(teams - 1), range(teams // 2)
    games = list(combinations(range(teams), 2))
    random.shuffle(games)
    for week, period in product(weeks, periods):
        yield total((week, period, game) for game in games), "=", 1
    for game in games:
        yield total(product(weeks, periods, [game])), "=", 1
    for team in range(teams):
        own = [game for game in games if team in game]
        for week in weeks:
            yield total(product([week], periods, own)), "=", 1
        for period in periods:
            yield total(product(weeks, [period], own)), "<=", 2


def pigeonhole(random: Random, holes: int) -> Iterator[Statement]:
    """One pigeon more than holes, with a clause for each two pigeons and a hole: infeasible."""
    pigeons = random.sample(range(holes + 1), holes + 1)
    for pigeon in sorted(pigeons):
        yield total((pigeon, hole) for hole in range(holes)), ">=", 1
    for hole, pair in product(range(holes), combinations(pigeons, 2)):
        yield total((pigeon, hole) for pigeon in pair), "<=", 1


#: Each family's generator and sizes.
FAMILIES: dict[str, tuple[Callable[..., Iterator[Statement]], list[tuple[int, ...]]]] = {
    "covering": (covering, [(200, 1000), (250, 1250), (300, 1500)]),
    "knapsack": (knapsack, [(5, 40), (5, 70), (10, 50)]),
    "assignment": (assignment, [(5, 60), (10, 80), (10, 120)]),
    "party": (party, [(8, 2), (10, 3), (12, 3)]),
    "round-robin": (round_robin, [(6,), (8,)]),
    "pigeonhole": (pigeonhole, [(12,), (30,), (50,)]),
}
#: The sizes that take one worker over a minute.
LONG = {"covering": [(1000, 1000)], "knapsack": [(10, 100)]}


def opb(statements: Iterable[Statement]) -> str:
    """The model in the competition's format, with variables numbered as they first occur."""
    numbers: dict[Variable, int] = {}
    objective, rows = [], []
    for terms, relation, rhs in statements:
        sign = -1 if relation == "<=" else 1
        text = " ".join(
            f"{sign * coef:+} x{numbers.setdefault(variable, len(numbers) + 1)}"
            for coef, variable in terms
        )
        if relation == "min":
            objective.append(f"min: {text} ;\n")
        else:
            rows.append(f"{text} {relation.replace('<', '>')} {sign * rhs} ;\n")
    return "".join([f"* #variable= {len(numbers)} #constraint= {len(rows)}\n", *objective, *rows])


def write_families(folder: Path, seed: int = 0, long: bool = False) -> None:
    """Writes `folder/FAMILY/FAMILY-SIZE-sSEED.opb` for each family and size."""
    for family, (generator, sizes) in FAMILIES.items():
        for size in LONG.get(family, []) if long else sizes:
            (folder / family).mkdir(parents=True, exist_ok=True)
            name = f"{family}-{'x'.join(map(str, size))}-s{seed}"
            text = opb(generator(Random(name), *size))
            (folder / family / f"{name}.opb").write_text(text, encoding="ascii")


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Seed of the models' data.")
@click.option("--long", is_flag=True, help="Write only two models, of a minute or more each.")
def main(folder: Path, seed: int, long: bool) -> None:
    try:
        write_families(folder, seed, long)
    except OSError as error:
        raise click.FileError(str(folder), error.strerror) from None


if __name__ == "__main__":
    main()
