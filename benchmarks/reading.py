"""Measures reading and start-up: `python benchmarks/reading.py [MEGABYTES ...]`.

Reading is timed in a fresh process, from the path to the search's input, and its memory is that
process's peak. Start-up is a ratio to a bare interpreter, in alternating runs.
"""

import random
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

REPEATS = 15
READ = """
import resource, sys, time
from pbo.formats.reading import read_model
from pbo.model.encoding import Encoding
began = time.perf_counter()
Encoding(read_model(sys.argv[1]))
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
TINY = """min: +4 x1 +7 x2 +5 x3 +3 x4 ;
+2 x1 +3 x2 +2 x3 +1 x4 >= 4 ;
-1 x1 -1 x3 >= -1 ;
+1 x2 +1 x4 = 1 ;
"""


def generate(path: Path, megabytes: int, name: str) -> None:
    """Rows of 2 to 30 random terms, over 5,000 variables for each megabyte."""
    rng = random.Random(megabytes)
    names = [f"{name}{number + 1}" for number in range(5_000 * megabytes)]
    coefs = ["+1 "] * 6 + ["-1 ", "+2 ", "-17 ", "+350 "]
    with path.open("w") as file:
        size = file.write(f"min: {' '.join(f'+{rng.randint(1, 99)} {x}' for x in names)} ;\n")
        while size < megabytes * 1e6:
            length = rng.randint(2, 30)
            terms = map(str.__add__, rng.choices(coefs, k=length), rng.choices(names, k=length))
            size += file.write(f"{' '.join(terms)} >= 1 ;\n")


def measure_reading(path: Path) -> tuple[float, float]:
    """The median seconds, and the peak in bytes."""
    runs = [subprocess.check_output([sys.executable, "-c", READ, path]).split() for _ in range(3)]
    unit = 1 if sys.platform == "darwin" else 1024
    return statistics.median(float(run[0]) for run in runs), max(int(r[1]) for r in runs) * unit


def measure_start(command: list[str], module: str) -> str:
    seconds: tuple[list[float], list[float]] = [], []
    for _ in range(REPEATS):
        for times, words in zip(seconds, (command, [sys.executable, "-c", module]), strict=True):
            began = time.perf_counter()
            subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
            times.append(time.perf_counter() - began)
    ours, bare = map(statistics.median, seconds)
    return f"{ours * 1e3:.0f} ms, {ours / bare:.2f} times `{module}` ({bare * 1e3:.0f} ms)"


def main() -> None:
    program = str(Path(sysconfig.get_path("scripts"), "pbo-opt"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.opb")
        for name in ("x", "flow_"):
            for megabytes in map(int, sys.argv[1:] or ["10", "30", "100"]):
                # A child inherits its parent's peak memory, so this process stays small.
                with ProcessPoolExecutor(1) as pool:
                    pool.submit(generate, path, megabytes, name).result()
                seconds, peak = measure_reading(path)
                print(
                    f"{megabytes} MB, names like {name}1: {seconds:.2f} s, "
                    f"{megabytes / seconds:.0f} MB/s, peak {peak / 1e6:.0f} MB, "
                    f"{peak / path.stat().st_size:.1f} times the file"
                )
        path.write_text(TINY)
        print("--help:", measure_start([program, "--help"], "import click"))
        print("tiny solve:", measure_start([program, str(path)], "import highspy"))


if __name__ == "__main__":
    main()
