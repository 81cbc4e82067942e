"""A solve does no harm to the program around it: its signal handlers, threads and own HiGHS."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from random import Random

import highspy
import numpy as np
import pytest

import pbo
from pbo.core.pace import until
from pbo.core.row import PBRow, at_least
from pbo.kernel.solver import Solver
from pbo.presolve.reductions import Prober
from pbo.search.heuristics.moves import RowWeighting

#: Each alarm's handler raises once the main thread is in HiGHS's callback.
INTERRUPTED = """
import signal
import numpy as np
import pbo
from pbo.lp.highs import Simplex

random, model = np.random.default_rng(0), pbo.Model()
x = model.binaries("x", 1500)
for _ in range(400):
    model.add(x[random.choice(1500, 40, replace=False)].sum() >= 1)
model.minimise(x @ random.integers(50, 100, 1500))
raised = []

def handler(number, frame):
    while frame and not (frame.f_back and frame.f_back.f_code is Simplex.run.__code__):
        frame = frame.f_back
    if frame and frame.f_code.co_filename != Simplex.run.__code__.co_filename and armed:
        raised.append(armed.pop())
        raise raised[-1]

armed = []
signal.signal(signal.SIGALRM, handler)
signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
for kind in [KeyboardInterrupt, TimeoutError] * 4:
    armed.append(kind())
    try:
        while armed:
            pbo.solve(model, lp="always", presolve=False, time_limit=20)
    except kind as error:
        print(error is raised[-1])
signal.setitimer(signal.ITIMER_REAL, 0)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs an alarm")
def test_a_signal_handlers_exception_in_an_lp_solve_reaches_the_caller():
    command = [sys.executable, "-P", "-c", INTERRUPTED]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr, done.stdout) == (0, "", "True\n" * 8)


#: Ctrl-C within an import that changes the exception, as pybind11 and `__set_name__` do.
LOADING = """
import os, signal, sys, time
import pbo

function, module, file = sys.argv[1:]

class Finder:
    def find_spec(self, name, *_):
        if name == module:
            try:
                os.kill(os.getpid(), signal.SIGINT)
                time.sleep(0.05)
            except KeyboardInterrupt as error:
                raise ImportError("initialization failed") from error

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
try:
    getattr(pbo, function)(pbo.read(file), time_limit=20)
except KeyboardInterrupt:
    print(pbo.solve(pbo.read(file), on_solution=lambda _: True).status)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs to signal itself")
@pytest.mark.parametrize(
    ("function", "module"), [("solve", "highspy"), ("bounds", "highspy"), ("solve", "pbo.api")]
)
def test_an_interrupt_in_a_late_import_reaches_the_caller(hard, function, module):
    command = [sys.executable, "-P", "-c", LOADING, function, module, hard]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr, done.stdout) == (0, "", "feasible\n")


def in_new_thread(function):
    """HiGHS has no pool there yet."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function).result()


def our_counts(**arguments):
    model = pbo.Model()
    x = model.binaries("x", 30)
    model.add(x @ range(11, 41) <= 200)
    model.add(x @ range(70, 10, -2) <= 300)
    model.maximise(x @ [20 + i * i % 17 for i in range(30)])
    result = pbo.solve(model, lp="always", **arguments)
    assert result.status == "optimal" and result.statistics["lp_solves"]
    return result.statistics


def theirs(threads, callback=None):
    """Solves a knapsack in the caller's own HiGHS."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.setOptionValue("presolve", "off")
    if callback:
        highs.cbMipImprovingSolution.subscribe(callback)
    a, b, c = highs.addBinaries(3, out_array=True)
    highs.addConstr(3 * a + 4 * b + 5 * c <= 8)
    highs.maximize(4 * a + 5 * b + 6 * c)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("order", ["before", "after", "inside ours", "around ours"])
def test_the_callers_highs_and_ours_leave_each_other_alone(order, threads):
    def both():
        counts = []
        if order == "before":
            theirs(threads)
        if order == "around ours":
            theirs(threads, lambda _: counts.append(our_counts()))
        elif order == "inside ours":
            counts.append(our_counts(on_solution=lambda _: theirs(threads)))
        else:
            counts.append(our_counts())
        assert highspy.Highs.getThreadSchedulerNumThreads() == threads * (order != "after")
        theirs(threads)
        return counts[0]

    assert in_new_thread(both) == in_new_thread(our_counts)


def test_solves_in_several_threads_at_once():
    with ThreadPoolExecutor(3) as pool:
        others = [pool.submit(theirs, 2) for _ in range(3)]
        counts = [pool.submit(our_counts) for _ in range(6)]
        assert [each.result() for each in others + counts] == [None] * 3 + [our_counts()] * 6


@pytest.mark.parametrize("technique", ["search", "probing", "local search"])
def test_compiled_loops_often_return_to_python(technique):
    """The clock is Python code, and so the place where another thread can take the GIL."""
    random, size, work = Random(0), 3000, 3_000_000
    if technique == "probing":
        rows = [at_least(1, [2 * var + 1, 2 * var + 2]) for var in range(size - 1)]
    else:
        rows = [
            at_least(1, [2 * var + random.randrange(2) for var in random.sample(range(size), 3)])
            for _ in range(5 * size)
        ]
    worker = (
        RowWeighting(size, PBRow([], [], 0), 0) if technique == "local search" else Solver(size)
    )
    worker.add_rows(rows)
    if technique == "local search":
        worker.move_to(np.zeros(size, np.int64))
    readings = [worker.work]
    with until(lambda: readings.append(worker.work)):
        if technique == "search":
            worker.search(work)
        elif technique == "probing":
            Prober(worker, range(worker.num_vars)).run(work)
        else:
            worker.run(0, 0, work)
    assert worker.work >= work
    assert max(b - a for a, b in pairwise([*readings, worker.work])) < 300_000
