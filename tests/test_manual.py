"""Runs the manual's code blocks and the examples."""

import doctest
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from certifying import needs_checker

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL))


def run_console(text, cli):
    """The first `cat` of a file writes it. In an output, `...` stands for anything."""
    steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE)
    assert steps
    for command, expected in steps:
        program, *words = shlex.split(command)
        if program == "cat":
            if not Path(words[0]).exists():
                Path(words[0]).write_text(expected, encoding="utf-8")
            found = Path(words[0]).read_text(encoding="utf-8")
        else:
            _, out, errors = cli(*words)
            found = errors + out
        pattern = re.escape(expected).replace(re.escape("...\n"), ".*").replace(r"\.\.\.", ".*")
        assert re.fullmatch(pattern, found, re.DOTALL), f"{command}\n{found}"


def run_python(page):
    test = doctest.DocTestParser().get_doctest(blocks(page, "pycon"), {}, "", None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert results.attempted > 0
    assert results.failed == 0


@pytest.mark.parametrize("page", ["cli.md", "formats.md", "numbers.md", "variables.md"])
def test_console_blocks(page, cli):
    shutil.copytree(ROOT / "examples", "examples")
    run_console(blocks(page, "console"), cli)


@pytest.mark.parametrize(
    "page", ["../README.md", "library.md", "variables.md", "what-if.md", "adapters.md"]
)
def test_python_blocks(page, cli):
    shutil.copytree(ROOT / "examples", "examples")
    run_python(page)


@pytest.mark.parametrize("with_check", [False, pytest.param(True, marks=needs_checker)])
def test_the_tutorial(with_check, cli):
    shutil.copytree(ROOT / "examples", "examples")
    run_python("tutorial.md")
    text = blocks("tutorial.md", "console")
    run_console(text if with_check else text.partition("$ pbo-opt check")[0], cli)
    assert Path("bounds.png").read_bytes().startswith(b"\x89PNG")


def test_the_python_blocks_pass_strict_mypy(tmp_path):
    pytest.importorskip("mypy")
    for number, page in enumerate(
        ["../README.md", "tutorial.md", "library.md", "variables.md", "what-if.md"]
    ):
        examples = doctest.DocTestParser().get_examples(blocks(page, "pycon"))
        source = "".join(example.source for example in examples if not example.exc_msg)
        (tmp_path / f"page{number}.py").write_text(source, encoding="utf-8")
    words = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "."]
    found = {**os.environ, "MYPYPATH": str(ROOT)}
    run = subprocess.run(words, cwd=tmp_path, env=found, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


@pytest.mark.parametrize(
    ("name", "first_line"),
    [
        ("rostering", "optimal: penalty 1"),
        ("facility_location", "optimal: cost 796.5"),
        ("set_covering", "optimal: cost 75"),
        ("lot_sizing", "optimal: cost 7384.50"),
        ("unit_commitment", "optimal: cost 94987.44"),
    ],
)
def test_examples(name, first_line, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert capsys.readouterr().out.splitlines()[0] == first_line
