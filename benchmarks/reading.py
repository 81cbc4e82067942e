"""Measures reading and start-up: `python benchmarks/reading.py [MEGABYTES ...]`.

Reading is timed in a fresh process, from the path to the search's input, and its memory is that
process's peak. LP and MPS are a ratio to highspy's reader, in alternating runs; start-up is
one to a bare interpreter.
"""

import random
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import click

REPEATS = 15
READ = """
import resource, sys, time
from pbo.formats.reading import read_model
from pbo.model.encoding import Encoding
began = time.perf_counter()
Encoding(read_model(sys.argv[1]))
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
READ_IN_HIGHS = """
import resource, sys, time, highspy
highs = highspy.Highs()
highs.silent()
began = time.perf_counter()
assert highs.readModel(sys.argv[1]) == highspy.HighsStatus.kOk
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
#: The coefficients of a model, as its writer would print them.
NUMBERS: dict[str, Callable[[random.Random], str]] = {
    "whole": lambda rng: rng.choice(["1"] * 6 + ["2", "17", "350"]),
    "cents": lambda rng: f"{rng.randint(1, 99_999) / 100}",
    "fractions, 12 digits": lambda rng: f"{rng.randint(1, 99) / rng.choice([3, 7, 12]):.12g}",
    "random, 17 digits": lambda rng: f"{rng.uniform(1, 100):.17g}",
}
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


def generate_mip(path: Path, megabytes: int, numbers: str) -> None:
    """Rows of 2 to 30 random terms, with two rows to three columns, a tenth of them general."""
    rng, number, is_lp = random.Random(megabytes), NUMBERS[numbers], path.suffix == ".lp"
    width = sum(len(number(rng)) for _ in range(100)) / 100
    count = int(megabytes * 1e6 / (19.3 * (width + 14 if is_lp else width + 25)))
    names = [f"flow_{col}" for col in range(3 * count // 2)]
    rows = (rng.sample(names, rng.randint(2, 30)) for _ in range(count))
    general, binary = names[: len(names) // 10], names[len(names) // 10 :]
    with path.open("w") as file:
        if is_lp:
            file.write("Minimize\n cost:")
            file.writelines(f" + {number(rng)} {x}\n" for x in names)
            file.write("Subject To\n")
            for row, terms in enumerate(rows):
                left = " + ".join(f"{number(rng)} {x}" for x in terms)
                file.write(f" r{row}: {left} >= {number(rng)}\n")
            file.writelines(["Bounds\n", *(f" {x} <= 9\n" for x in general), "Generals\n"])
            file.write("\n".join([*general, "Binaries", *binary, "End\n"]))
            return
        columns = {x: ["cost"] for x in names}
        for row, terms in enumerate(rows):
            for x in terms:
                columns[x].append(f"r{row}")
        file.writelines(["NAME\nROWS\n N  cost\n", *(f" G  r{row}\n" for row in range(count))])
        file.write("COLUMNS\n    MARKER  'MARKER'  'INTORG'\n")
        file.writelines(f"    {x}  {row}  {number(rng)}\n" for x in names for row in columns[x])
        file.write("    MARKER  'MARKER'  'INTEND'\nRHS\n")
        file.writelines(f"    RHS  r{row}  {number(rng)}\n" for row in range(count))
        file.writelines(["BOUNDS\n", *(f" UP BND  {x}  9\n" for x in general)])
        file.writelines([*(f" BV BND  {x}\n" for x in binary), "ENDATA\n"])


def measure_reading(path: Path, *programs: str) -> list[tuple[float, float]]:
    """For each program, the median seconds, and the peak in bytes."""
    runs = [
        [
            subprocess.check_output([sys.executable, "-P", "-c", each, path]).split()
            for each in programs
        ]
        for _ in range(3)
    ]
    unit = 1 if sys.platform == "darwin" else 1024
    return [
        (statistics.median(float(run[0]) for run in own), max(int(run[1]) for run in own) * unit)
        for own in zip(*runs, strict=True)
    ]


def report_reading(
    path: Path, write: Callable[[Path, int, str], None], size: int, kind: str
) -> None:
    # A child inherits its parent's peak memory, so this process stays small.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write, path, size, kind).result()
    programs = [READ] if path.suffix == ".opb" else [READ, READ_IN_HIGHS]
    (seconds, peak), *peers = measure_reading(path, *programs)
    megabytes = path.stat().st_size / 1e6
    print(
        f"{path.suffix} {megabytes:.0f} MB, {kind}: {seconds:.2f} s, "
        f"{megabytes / seconds:.0f} MB/s, peak {peak / 1e6 / megabytes:.1f} times the file",
        *(f"; {seconds / other:.2f} times highspy's {other:.2f} s" for other, _ in peers),
        sep="",
        flush=True,
    )


def measure_start(command: list[str], module: str) -> str:
    seconds: tuple[list[float], list[float]] = [], []
    for _ in range(REPEATS):
        for times, words in zip(seconds, (command, [sys.executable, "-c", module]), strict=True):
            began = time.perf_counter()
            subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
            times.append(time.perf_counter() - began)
    ours, bare = map(statistics.median, seconds)
    return f"{ours * 1e3:.0f} ms, {ours / bare:.2f} times `{module}` ({bare * 1e3:.0f} ms)"


@click.command(help=__doc__)
@click.argument("megabytes", nargs=-1, type=click.IntRange(1))
def main(megabytes: tuple[int, ...]) -> None:
    program = str(Path(sysconfig.get_path("scripts"), "pbo-opt"))
    sizes = megabytes or (20, 200)
    with tempfile.TemporaryDirectory() as folder:
        for suffix, numbers, size in product(("lp", "mps"), NUMBERS, sizes):
            report_reading(Path(folder, f"model.{suffix}"), generate_mip, size, numbers)
        path = Path(folder, "model.opb")
        for name, size in product(("x", "flow_"), sizes):
            report_reading(path, generate, size, name)
        path.write_text(TINY)
        print("--help:", measure_start([program, "--help"], "import click"))
        print("tiny solve:", measure_start([program, str(path)], "import highspy"))


if __name__ == "__main__":
    main()
