"""The answer on a terminal, read from a pseudo-terminal."""

import json
import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from samples import MPS

termios = pytest.importorskip("termios")
DEPOTS = Path(__file__).parents[2] / "examples" / "depots.opb"
HINT = "c for the whole answer, add > FILE or | cat to the command"


@pytest.fixture
def shown(tmp_path):
    """Solves a model's text, and gives the lines that follow the `o` lines of the search."""

    def run(text, *words, columns=80):
        (tmp_path / "model").write_text(text, encoding="utf-8")
        screen, device = os.openpty()
        termios.tcsetwinsize(device, (24, columns))
        command = [sys.executable, "-X", "utf8", "-m", "pbo", "model", *words]
        out = b""
        with subprocess.Popen(command, stdout=device, cwd=tmp_path) as process:
            os.close(device)
            with suppress(OSError):  # how Linux says that the other end has closed
                while data := os.read(screen, 1 << 16):
                    out += data
        os.close(screen)
        assert process.returncode == 0
        return [line for line in out.decode().split("\r\n")[:-1] if not line.startswith("o ")]

    return run


def values(lines):
    return [word for line in lines if line.startswith("v ") for word in line.split()[1:]]


def total(names):
    return " ".join(f"+1 {name}" for name in names)


def test_the_example_fits_a_screen_and_a_pipe_gets_it_all(shown, cli):
    lines = shown(DEPOTS.read_text())
    piped = cli(DEPOTS)[1].splitlines()
    assert len(lines) < 20 and HINT not in lines
    assert lines[-2:] == ["s OPTIMUM FOUND", "c objective 2349"]
    assert values(lines) == [word for word in values(piped) if word[0] != "-"]
    assert len(values(piped)) == 168 and piped[-1].startswith("v ")


@pytest.mark.parametrize(("columns", "width"), [(60, 60), (200, 200), (0, 80)])
def test_values_that_are_left_out_are_counted(shown, columns, width):
    names = [f"x{j}" for j in range(2000)]
    lines = shown(f"max: {total(names)} -1 y;", "-q", columns=columns)
    count = len(values(lines))
    assert values(lines) == names[:count]
    assert all(width - 6 < len(line) <= width for line in lines[:5])
    assert lines[5:] == [
        f"c ... and {2000 - count:,} more non-zero values",
        HINT,
        "s OPTIMUM FOUND",
        "c objective 2000",
    ]


@pytest.mark.parametrize(
    ("text", "words", "expected"),
    [
        ("min: +1 x;", [], ["c every value is 0", "s OPTIMUM FOUND", "c objective 0"]),
        ("+1 x -1 y >= 1;", [], ["v x", "s SATISFIABLE"]),
        ("+1 x >= 2;", [], ["s UNSATISFIABLE"]),
        (
            "a: +1 x >= 1; b: +1 x <= 0;",
            ["--explain"],
            ["c these rows conflict (minimal):", "c   a", "c   b", "s UNSATISFIABLE"],
        ),
        (
            "min: +1 x +2 y; +1 x +1 y = 1;",
            ["--solutions", "5"],
            [
                *("c solution 1, objective 1", "v x", "c solution 2, objective 2", "v y"),
                *("s OPTIMUM FOUND", "c objective 1"),
            ],
        ),
    ],
)
def test_a_short_answer_is_whole(shown, text, words, expected):
    assert shown(text, "-q", *words) == expected


def test_a_long_list_of_solutions_is_shortened(shown):
    lines = shown(f"{total(f'x{j}' for j in range(30))} = 1;", "-q", "--solutions", "optimal")
    assert len(set(values(lines))) == 8
    assert lines[16:] == ["c ... and 22 more solutions", HINT, "s SATISFIABLE"]


def test_a_long_conflict_is_shortened(shown):
    chain = "".join(f"r{j}: +1 x{j + 1} -1 x{j} >= 0;\n" for j in range(28))
    lines = shown(f"{chain}on: +1 x0 >= 1; off: +1 x28 <= 0;", "-q", "--explain")
    assert lines[0] == "c the conflict has 28 of r…, on, off"
    assert lines[18:] == ["c ... and 14 more rows", HINT, "s UNSATISFIABLE"]


def test_names_stay_text(shown):
    odd = MPS.replace("stools", "st ols").replace("tables", "\x1b[2J\x7f\x07")
    assert shown(odd, "-q")[0] == r'v "st ols"=5 "\u001b[2J\u007f\u0007"=2 lathe'
    rows = "ROWS\n N c\n G \x1b[2J\nCOLUMNS\n x \x1b[2J 1\nRHS\n r \x1b[2J 2\n"
    lines = shown(f"NAME\n{rows}BOUNDS\n BV b x\nENDATA\n", "-q", "--explain")
    assert lines[1:] == [r"c   \x1b[2J", "s UNSATISFIABLE"]


def test_long_names_and_numbers_keep_both_ends(shown):
    text = f"max: +1{'0' * 300} a{'x' * 300}z +7 {'模' * 60};"
    first, second, hint, _, objective = shown(text, "-q")
    assert re.fullmatch(r"v ax+\.\.\.x+z", first) and len(first) <= 80
    assert (second, hint) == (f"v {'模' * 18}...{'模' * 18}", HINT)
    assert re.fullmatch(r"c objective 10+\.\.\.0+7", objective) and len(objective) <= 80


def test_json_and_the_output_file_are_whole(shown, tmp_path):
    (line,) = shown("min: +1 x -1 y;", "--json")
    assert json.loads(line)["solution"] == {"x": 0, "y": 1}
    assert shown("min: +1 x -1 y;", "-q", "--output", "best.sol")[0] == "v y"
    assert (tmp_path / "best.sol").read_text().endswith("v -x y\n")
