"""One run in a process of its own: reads a file, times a solver on it and checks the answer."""

import faulthandler
import json
import os
import re
import sys
import time
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from pbo.bench.results import Run
from pbo.bench.solver import Claim, Loader, Refused
from pbo.errors import InputError
from pbo.formats.reading import read_model
from pbo.model.encoding import Encoding

#: Seconds for reading a file and handing it to the solver, on top of the time limit.
LOADING = 120.0
_LONGEST_WATCH = 1e8


def _exit_after(seconds: float) -> None:
    """Sets a watchdog that ends the process even inside compiled code, or with its parent gone."""
    faulthandler.dump_traceback_later(min(seconds, _LONGEST_WATCH), exit=True)


def run(order: dict[str, Any]) -> Run:
    time_limit = order["time_limit"]
    _exit_after(time_limit + LOADING)
    encoding = Encoding(read_model(Path(order["path"]), order["options"].get("exact", False)))
    problem, shuffled = encoding.problem, None
    if order["shuffle"] is not None:
        from pbo.bench.shuffle import Shuffled

        shuffled = Shuffled(problem, order["shuffle"])
        problem = shuffled.problem
    load: Loader = resolve_name(order["loader"])
    solve = load(problem, time_limit, order["options"])
    _exit_after(1.1 * time_limit + 2)
    started = time.perf_counter()
    answer = solve()
    seconds = time.perf_counter() - started
    _exit_after(LOADING)
    # The peak of this process says nothing of several workers.
    peak = _peak_mib() if order["options"].get("threads", 1) == 1 else None
    if shuffled and answer.point is not None:
        answer = replace(answer, point=shuffled.restore(answer.point))
    return replace(
        checked(answer, encoding),
        maximise=encoding.model.maximise,
        seconds=seconds,
        peak_mib=peak,
        statistics=answer.statistics,
    )


def checked(answer: Claim, encoding: Encoding) -> Run:
    """The answer in the model's terms, its point checked against the model as read."""
    point, bound = answer.point, answer.bound
    if point is None and answer.finished:
        return Run("infeasible")
    if point is not None and answer.finished:
        bound = encoding.problem.cost(point)
    value = encoding.value(bound) if bound is not None and encoding.model.has_objective else None
    if point is None:
        return Run("unknown", bound=value)
    objective, broken = encoding.model.evaluate(encoding.decode(point))
    if broken:
        return Run("wrong", note=f"its solution breaks {broken[0]}")
    if objective is None:
        return Run("satisfiable")
    return Run("optimal" if answer.finished else "feasible", objective, value)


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
