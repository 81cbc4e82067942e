"""One run in a process of its own: reads a file, times a solver on it and checks the answer."""

import faulthandler
import json
import os
import re
import sys
import time
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

from pbo.bench.configuration import OWN_LOADER
from pbo.bench.floats import TOLERANCE, FloatModel, Floats, is_whole
from pbo.bench.results import Run
from pbo.bench.solver import Claim, Loader, Refused
from pbo.core.decimals import Number, parse
from pbo.errors import InputError
from pbo.formats.reading import read_model
from pbo.model.flat import FlatModel
from pbo.model.linear import linearise

#: Seconds for reading a file and handing it to the solver, on top of the time limit.
LOADING = 120.0
_LONGEST_WATCH = 1e8


def _exit_after(seconds: float) -> None:
    """Sets a watchdog that ends the process even inside compiled code, or with its parent gone."""
    faulthandler.dump_traceback_later(min(seconds, _LONGEST_WATCH), exit=True)


def run(order: dict[str, Any]) -> Run:
    time_limit = order["time_limit"]
    _exit_after(time_limit + LOADING)
    model = read_model(Path(order["path"]), order["options"].get("exact", False))
    extras = (model.soft, model.reified, model.unequal, model.conditions, len(model.products))
    given = linear = linearise(model).model if any(extras) or model.top is not None else model
    if linear.conditions and (order["loader"] != OWN_LOADER or order["shuffle"] is not None):
        raise Refused("an indicator row has a continuous or unbounded variable")
    shuffled = None
    if order["shuffle"] is not None:
        from pbo.bench.shuffle import Shuffled

        shuffled = Shuffled(linear, order["shuffle"])
        given = shuffled.model
    load: Loader = resolve_name(order["loader"])
    solve = load(given, time_limit, order["options"])
    _exit_after(1.1 * time_limit + 2)
    started = time.perf_counter()
    answer = solve()
    seconds = time.perf_counter() - started
    _exit_after(LOADING)
    # The peak of this process says nothing of several workers.
    peak = _peak_mib() if order["options"].get("threads", 1) == 1 else None
    if shuffled and answer.values is not None:
        answer = replace(answer, values=shuffled.restore(answer.values))
    return replace(
        checked(answer, model, linear),
        maximise=model.maximise,
        seconds=seconds,
        peak_mib=peak,
        statistics=answer.statistics,
    )


def checked(answer: Claim, model: FlatModel, linear: FlatModel) -> Run:
    """The answer with its values checked against the model as read: exactly, unless they are
    floats and the model has fractions or continuous columns."""
    values, bound = answer.values, answer.bound if model.has_objective else None
    tolerance = TOLERANCE if isinstance(bound, float) else 0.0
    bound = Fraction(bound) if isinstance(bound, float) else bound
    if answer.unbounded or (values is None and answer.finished):
        return Run("unbounded" if answer.unbounded else "infeasible")
    if values is None:
        return Run("unknown", bound=bound, tolerance=tolerance)
    if values.dtype == float and not is_whole(linear):
        objective, broken = _evaluate_floats(linear, values)
        tolerance = TOLERANCE
    else:
        values = np.rint(values).astype(np.int64) if values.dtype == float else values
        objective, broken = model.evaluate(values[: len(model.names)])
        tolerance *= not answer.finished
        if answer.finished and linear.objective is not None:
            bound = linear.objective.value(values)
    if broken:
        return Run("wrong", note=f"its solution breaks {broken[0]}")
    if objective is None:
        return Run("satisfiable")
    if answer.finished and tolerance:
        bound = objective
    return Run("optimal" if answer.finished else "feasible", objective, bound, tolerance=tolerance)


def _evaluate_floats(model: FlatModel, values: Floats) -> tuple[Number | None, list[str]]:
    floats = FloatModel.of(model)
    point = np.where(floats.is_integer, np.rint(values), values)
    broken = [f"bounds of {model.names[col]}" for col in floats.broken_bounds(point)]
    broken += [model.row_name(int(row)) for row in floats.broken_rows(point)]
    if broken or model.objective is None:
        return None, broken
    return parse(f"{floats.costs @ point + floats.offset:.12g}"), broken


def _peak_mib() -> float | None:
    # On Linux, getrusage would report the parent's peak where that is larger.
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(rb"VmHWM:\s*(\d+)", status.read_bytes())):
        return int(found[1]) / 2**10
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return None


def main() -> None:
    with os.fdopen(os.dup(1), "w") as output:
        os.dup2(2, 1)  # Whatever the solver prints stays out of the record.
        try:
            result = run(json.loads(sys.argv[1]))
        except Refused as refusal:
            result = Run("refused", note=str(refusal))
        except InputError as error:
            result = Run("error", note=f"line {error.line}: " * bool(error.line) + error.cause)
        print(json.dumps(result.to_json()), file=output)


if __name__ == "__main__":
    main()
