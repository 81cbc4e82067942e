"""Solves random tours with lazy rows, beside SCIP with a constraint handler and HiGHS in a loop."""

import math
import time
from collections.abc import Callable, Iterator
from importlib import import_module
from itertools import combinations
from random import Random
from statistics import geometric_mean
from typing import Any

import click
import numpy as np

import pbo
from pbo.bench.report import section

Edge = tuple[int, int]
#: Takes the number of cities, the edges' lengths and a time limit. None if it has no proof.
TourSolver = Callable[[int, dict[Edge, int], float], int | None]


def random_lengths(cities: int, seed: int) -> dict[Edge, int]:
    random = Random(seed)
    places = [(random.uniform(0, 1000), random.uniform(0, 1000)) for _ in range(cities)]
    return {
        (a, b): round(math.dist(places[a], places[b])) for a, b in combinations(range(cities), 2)
    }


def subtours(cities: int, used: list[Edge]) -> list[list[int]]:
    """The connected parts, but for the largest."""
    part = {city: [city] for city in range(cities)}
    for a, b in used:
        if part[a] is not part[b]:
            part[a] += part[b]
            part.update(dict.fromkeys(part[b], part[a]))
    return sorted({id(each): sorted(each) for each in part.values()}.values(), key=len)[:-1]


def with_pbo(cities: int, lengths: dict[Edge, int], limit: float) -> int | None:
    model = pbo.Model()
    x = model.binaries("x", keys=lengths)
    model.add(x.sum(city, "*") + x.sum("*", city) == 2 for city in range(cities))
    model.minimise(sum(length * x[edge] for edge, length in lengths.items()))

    def broken(candidate: pbo.Result) -> Iterator[pbo.Row | bool]:
        for part in subtours(cities, [edge for edge, on in candidate.value(x).items() if on]):
            yield sum(x[edge] for edge in combinations(part, 2)) <= len(part) - 1

    result = pbo.solve(model, lazy=broken, time_limit=limit)
    return int(result.objective or 0) if result.status == "optimal" else None


def with_scip(cities: int, lengths: dict[Edge, int], limit: float) -> int | None:
    """Its handler, too, sees integer candidates only."""
    scip = import_module("pyscipopt")
    model, verdicts = scip.Model(), scip.SCIP_RESULT
    x = {edge: model.addVar(vtype="B", obj=length) for edge, length in lengths.items()}
    for city in range(cities):
        model.addCons(scip.quicksum(var for edge, var in x.items() if city in edge) == 2)

    def parts(solution: Any) -> list[list[int]]:
        return subtours(cities, [e for e, var in x.items() if model.getSolVal(solution, var) > 0.5])

    def enforce(*_: Any) -> dict[str, Any]:
        for part in (found := parts(None)):
            model.addCons(scip.quicksum(x[edge] for edge in combinations(part, 2)) <= len(part) - 1)
        return {"result": verdicts.CONSADDED if found else verdicts.FEASIBLE}

    def check(_: Any, __: Any, solution: Any, *___: Any) -> dict[str, Any]:
        return {"result": verdicts.INFEASIBLE if parts(solution) else verdicts.FEASIBLE}

    def lock(_: Any, __: Any, kind: Any, up: int, down: int) -> None:
        for var in x.values():
            model.addVarLocksType(model.getTransformedVar(var), kind, up + down, up + down)

    methods = {"consenfolp": enforce, "consenfops": enforce, "conscheck": check, "conslock": lock}
    handler = type("Subtours", (scip.Conshdlr,), methods)()
    model.includeConshdlr(
        handler, "subtours", "", enfopriority=-1, chckpriority=-1, needscons=False
    )
    model.hideOutput()
    model.setParams({"limits/time": limit, "misc/usesymmetry": 0})
    model.optimize()
    return round(model.getObjVal()) if model.getStatus() == "optimal" else None


def with_highs(cities: int, lengths: dict[Edge, int], limit: float) -> int | None:
    highspy, deadline = import_module("highspy"), time.monotonic() + limit
    solver, edges = highspy.Highs(), list(lengths)
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    x = {edge: solver.addBinary(obj=length) for edge, length in lengths.items()}
    for city in range(cities):
        solver.addConstr(solver.qsum(var for edge, var in x.items() if city in edge) == 2)
    while (left := deadline - time.monotonic()) > 0:
        solver.setOptionValue("time_limit", left)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        used = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5)
        if not (found := subtours(cities, [edges[k] for k in used])):
            return sum(lengths[edges[k]] for k in used)
        for part in found:
            solver.addConstr(
                solver.qsum(x[edge] for edge in combinations(part, 2)) <= len(part) - 1
            )
    return None


SOLVERS: dict[str, TourSolver] = {"pbo-opt": with_pbo, "scip": with_scip, "highs": with_highs}


@click.command(help=__doc__)
@click.option("--cities", default=100, show_default=True)
@click.option("--seeds", default="0:5", show_default=True, metavar="FIRST:END")
@click.option("--time-limit", default=60.0, show_default=True)
@click.option("--solvers", default=",".join(SOLVERS), show_default=True)
def main(cities: int, seeds: str, time_limit: float, solvers: str) -> None:
    names, rows = solvers.split(","), []
    seconds: dict[str, list[float]] = {name: [] for name in names}
    for seed in range(*map(int, seeds.split(":"))):
        lengths, optima, cells = random_lengths(cities, seed), set(), []
        for name in names:
            began = time.monotonic()
            optima.add(optimum := SOLVERS[name](cities, lengths, time_limit))
            seconds[name].append(time.monotonic() - began)
            cells.append("-" if optimum is None else f"{seconds[name][-1]:.2f}")
        if len(proved := optima - {None}) > 1:
            raise click.ClickException(f"the optima of seed {seed} differ: {proved}")
        rows.append([str(seed), str(next(iter(proved), "-")), *cells])
    rows.append(["mean", "", *(f"{geometric_mean(seconds[name]):.2f}" for name in names)])
    text = "Seconds to build and solve. The mean is geometric."
    click.echo(section(f"Tours of {cities} cities", text, ["seed", "optimum", *names], rows))


if __name__ == "__main__":
    main()
