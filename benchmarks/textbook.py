"""Writes textbook models with random data, as people write them in PuLP: quantities and times are
continuous, and few variables have an upper bound. `python benchmarks/textbook.py FOLDER [SEED]`.
"""

import math
from collections.abc import Callable
from itertools import combinations, permutations, product
from pathlib import Path
from random import Random
from typing import Any

import click
import pulp

total = pulp.lpSum


def _variables(problem: Any, name: str, keys: Any, kind: str = "Continuous") -> dict[Any, Any]:
    return {
        key: problem.add_variable(f"{name}_{index}", 0, None, kind)
        for index, key in enumerate(keys)
    }


def _distances(random: Random, count: int) -> dict[tuple[int, int], int]:
    places = [(random.uniform(0, 100), random.uniform(0, 100)) for _ in range(count)]
    return {
        (a, b): round(math.dist(places[a], places[b])) for a, b in permutations(range(count), 2)
    }


def routing(problem: Any, random: Random, size: int = 14) -> None:
    """Vehicles of one capacity leave a depot. The load on each arc rules out subtours."""
    distance, capacity = _distances(random, size), 50
    demand = [0, *(random.randint(4, 20) for _ in range(size - 1))]
    use, load = (
        _variables(problem, "use", distance, "Binary"),
        _variables(problem, "load", distance),
    )
    problem += total(distance[arc] * use[arc] for arc in use)
    for stop in range(1, size):
        others = [other for other in range(size) if other != stop]
        problem += total(use[other, stop] for other in others) == 1
        problem += total(use[stop, other] for other in others) == 1
        problem += total(load[other, stop] - load[stop, other] for other in others) == demand[stop]
    for arc in use:
        problem += load[arc] <= (capacity - demand[arc[0]]) * use[arc]


def time_windows(problem: Any, random: Random, size: int = 22) -> None:
    """Vehicles visit each stop within its window."""
    distance = _distances(random, size)
    use = _variables(problem, "use", distance, "Binary")
    arrival = _variables(problem, "arrival", range(1, size))
    problem += total((distance[arc] + 60 * (arc[0] == 0)) * use[arc] for arc in use)
    for stop in arrival:
        opens = distance[0, stop] + random.randint(0, 300)
        problem += arrival[stop] >= opens
        problem += arrival[stop] <= opens + 90
        problem += total(use[other, stop] for other in range(size) if other != stop) == 1
        problem += total(use[stop, other] for other in range(size) if other != stop) == 1
    for a, b in permutations(arrival, 2):
        problem += arrival[b] >= arrival[a] + 10 + distance[a, b] - 10_000 * (1 - use[a, b])


def sequencing(problem: Any, random: Random, size: int = 10) -> None:
    """One machine, release dates, and the weighted sum of the jobs' tardiness."""
    jobs, length = range(size), [random.randint(4, 40) / 2 for _ in range(size)]
    start, late = _variables(problem, "start", jobs), _variables(problem, "late", jobs)
    before = _variables(problem, "before", combinations(jobs, 2), "Binary")
    problem += total(random.randint(1, 9) * late[job] for job in jobs)
    for job in jobs:
        release = random.randint(0, 4 * size)
        problem += start[job] >= release
        problem += late[job] >= start[job] - release - random.randint(0, 2 * size)
    for (a, b), first in before.items():
        problem += start[a] + length[a] <= start[b] + 1e6 * (1 - first)
        problem += start[b] + length[b] <= start[a] + 1e6 * first


def flow_shop(problem: Any, random: Random, size: int = 12, machines: int = 6) -> None:
    """Jobs take places in one order for all machines."""
    jobs = range(size)
    length = {key: random.randint(1, 99) for key in product(jobs, range(machines))}
    at = _variables(problem, "at", product(jobs, jobs), "Binary")
    end = _variables(problem, "end", length)
    problem += end[size - 1, machines - 1]
    for k in jobs:
        problem += total(at[k, place] for place in jobs) == 1
        problem += total(at[job, k] for job in jobs) == 1
    for place, machine in end:
        work = total(length[job, machine] * at[job, place] for job in jobs)
        problem += end[place, machine] >= end.get((place - 1, machine), 0) + work
        problem += end[place, machine] >= end.get((place, machine - 1), 0) + work


def transport(problem: Any, random: Random, size: int = 11) -> None:
    """Each route that is used has a fixed charge."""
    supply = [random.randint(30, 70) for _ in range(size)]
    demand = [random.randint(20, 60) for _ in range(size)]
    supply[0] += max(0, sum(demand) - sum(supply))
    routes = list(product(range(size), repeat=2))
    ship, use = _variables(problem, "ship", routes), _variables(problem, "use", routes, "Binary")
    problem += total(
        random.randint(100, 900) / 100 * ship[r] + random.randint(80, 250) * use[r] for r in routes
    )
    for k in range(size):
        problem += total(ship[k, other] for other in range(size)) <= supply[k]
        problem += total(ship[other, k] for other in range(size)) >= demand[k]
    for route in routes:
        problem += ship[route] <= sum(supply) * use[route]


def trucks(problem: Any, random: Random, size: int = 24) -> None:
    """Whole trucks of two sizes supply a store, which pays for stock and for late orders."""
    days = range(size)
    small, large = (_variables(problem, name, days, "Integer") for name in ("small", "large"))
    bought, stock, owed = (_variables(problem, name, days) for name in ("bought", "stock", "owed"))
    problem += total(
        190 * small[day] + 330 * large[day] + 2.5 * stock[day] + 9 * owed[day] for day in days
    )
    problem += owed[size - 1] == 0
    for day in days:
        carried = stock.get(day - 1, 0) - owed.get(day - 1, 0)
        problem += carried + bought[day] - random.randint(10, 140) / 2 == stock[day] - owed[day]
        problem += bought[day] <= 24 * small[day] + 45 * large[day]


def landing(problem: Any, random: Random, size: int = 20) -> None:
    """Planes land on two runways, apart in time, and pay for being early or late."""
    planes = range(size)
    time, early, late = (_variables(problem, name, planes) for name in ("time", "early", "late"))
    north = _variables(problem, "north", planes, "Binary")
    before = _variables(problem, "before", combinations(planes, 2), "Binary")
    problem += total(random.randint(1, 3) * (early[p] + 2 * late[p]) for p in planes)
    for plane in planes:
        problem += time[plane] + early[plane] - late[plane] == random.randint(60, 60 + 5 * size)
        problem += time[plane] <= 600
    for (a, b), first in before.items():
        gap = random.choice([3, 8, 15])
        for apart in (north[a] + north[b], 2 - north[a] - north[b]):
            problem += time[b] >= time[a] + gap - 1000 * (1 - first + apart)
            problem += time[a] >= time[b] + gap - 1000 * (first + apart)


def strip(problem: Any, random: Random, size: int = 9) -> None:
    """Rectangles on a strip of width 20, which is to be short."""
    sides = [(random.randint(3, 12), random.randint(3, 12)) for _ in range(size)]
    corner = _variables(problem, "corner", product(range(size), range(2)))
    clear = _variables(problem, "clear", product(permutations(range(size), 2), range(2)), "Binary")
    length = problem.add_variable("length", 0)
    problem += length
    for piece, (along, across) in enumerate(sides):
        problem += corner[piece, 0] + along <= length
        problem += corner[piece, 1] + across <= 20
    for ((a, b), axis), flag in clear.items():
        problem += corner[a, axis] + sides[a][axis] <= corner[b, axis] + 1000 * (1 - flag)
    for pair in combinations(range(size), 2):
        problem += total(clear[two, axis] for two in (pair, pair[::-1]) for axis in range(2)) >= 1


def centres(problem: Any, random: Random, size: int = 45) -> None:
    """Five sites, so that the furthest customer is near."""
    distance, places = _distances(random, size), range(size)
    serve = _variables(problem, "serve", product(places, places), "Binary")
    radius = problem.add_variable("radius", 0)
    problem += radius
    problem += total(serve[site, site] for site in places) == 5
    for customer in places:
        problem += total(serve[site, customer] for site in places) == 1
        problem += (
            total(distance.get((s, customer), 0) * serve[s, customer] for s in places) <= radius
        )
    for site, customer in distance:
        problem += serve[site, customer] <= serve[site, site]


def production(problem: Any, random: Random, size: int = 30) -> None:
    """Whole batches of products share ten resources."""
    make = _variables(problem, "make", range(size), "Integer")
    needs = [[random.randint(5, 60) for _ in make] for _ in range(10)]
    problem.sense = pulp.LpMaximize
    problem += total((sum(row[p] for row in needs) + random.randint(0, 90)) * make[p] for p in make)
    for row in needs:
        problem += total(row[p] * make[p] for p in make) <= random.randint(4000, 6000)


def blending(problem: Any, random: Random, size: int = 16) -> None:
    """Alloys are melted from a few scarce ores each, to a window of each metal's share."""
    ores, alloys, metals = range(size), range(size // 2), range(4)
    share = [[random.randint(2, 40) / 100 for _ in metals] for _ in ores]
    melt = _variables(problem, "melt", product(ores, alloys))
    use, short = _variables(problem, "use", melt, "Binary"), _variables(problem, "short", alloys)
    prices = [random.randint(20, 90) for _ in ores]
    problem += total(prices[o] * melt[o, a] + 150 * use[o, a] for o, a in melt) + 200 * total(
        short.values()
    )
    for alloy in alloys:
        made = total(melt[ore, alloy] for ore in ores)
        problem += made + short[alloy] == random.randint(40, 90)
        problem += total(use[ore, alloy] for ore in ores) <= 4
        for metal in metals:
            content = total(share[ore][metal] * melt[ore, alloy] for ore in ores)
            problem += content >= (least := random.randint(14, 22)) / 100 * made
            problem += content <= (least + 6) / 100 * made
    for ore in ores:
        problem += total(melt[ore, alloy] for alloy in alloys) <= (stock := random.randint(30, 70))
        for alloy in alloys:
            problem += melt[ore, alloy] <= stock * use[ore, alloy]


def reservoirs(problem: Any, random: Random, size: int = 36) -> None:
    """Three dams in a chain lose water as they hold it. A turbine has a least flow."""
    keys = list(product(range(3), range(size)))
    flow, spill, level, start = (_variables(problem, n, keys) for n in ("f", "s", "l", "start"))
    runs, prices = (
        _variables(problem, "runs", keys, "Binary"),
        [random.randint(20, 80) for _ in keys],
    )
    problem.sense = pulp.LpMaximize
    problem += total(prices[t] * (1 + d / 4) * flow[d, t] - 260 * start[d, t] for d, t in keys)
    for d, t in keys:
        inflow = random.randint(2, 9) + (flow[d - 1, t] + spill[d - 1, t] if d else 0)
        held = 0.99 * level[d, t - 1] if t else 40
        problem += level[d, t] == held + inflow - flow[d, t] - spill[d, t]
        problem += level[d, t] <= 60
        problem += flow[d, t] <= (20 + 8 * d) * runs[d, t]
        problem += flow[d, t] >= (9 + 4 * d) * runs[d, t]
        problem += start[d, t] >= runs[d, t] - (runs[d, t - 1] if t else 0)


def classifier(problem: Any, random: Random, size: int = 50) -> None:
    """The plane that puts the fewest points on the wrong side."""
    weights = [problem.add_variable(f"w_{k}", -10, 10) for k in range(4)]
    wrong = _variables(problem, "wrong", range(size), "Binary")
    problem += total(wrong.values())
    for point in wrong:
        side = random.choice([-1, 1])
        place = [1, *(round(random.gauss(0.7 * side, 1), 2) for _ in weights[1:])]
        reach = 1 + 10 * sum(map(abs, place))
        height = total(w * x for w, x in zip(weights, place, strict=True))
        problem += side * height >= 1 - round(reach, 2) * wrong[point]


def plants(problem: Any, random: Random, size: int = 16) -> None:
    """Plants have two resources, which each customer's goods use in their own proportions."""
    sites, customers = range(size), range(2 * size)
    serve = _variables(problem, "serve", product(sites, customers))
    build, distance = _variables(problem, "build", sites, "Binary"), _distances(random, 3 * size)
    problem += total(distance[s, size + c] * serve[s, c] for s, c in serve) + total(
        random.randint(150, 300) * build[site] for site in sites
    )
    for customer in customers:
        problem += total(serve[site, customer] for site in sites) == 1
    for _ in range(2):
        needs = [random.randint(10, 90) / 10 for _ in customers]
        for site in sites:
            used = total(needs[customer] * serve[site, customer] for customer in customers)
            problem += used <= random.randint(20, 45) * build[site]


MODELS: list[Callable[..., None]] = [
    routing,
    time_windows,
    sequencing,
    flow_shop,
    transport,
    trucks,
    landing,
    strip,
    centres,
    production,
    blending,
    reservoirs,
    classifier,
    plants,
]


def build(model: Callable[..., None], seed: int, *size: int) -> Any:
    problem = pulp.LpProblem(model.__name__)
    model(problem, Random(f"{model.__name__} {seed}"), *size)
    return problem


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.argument("seed", default=0)
def main(folder: Path, seed: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for model in MODELS:
        build(model, seed).writeLP(str(folder / f"{model.__name__}_{seed}.lp"))


if __name__ == "__main__":
    main()
