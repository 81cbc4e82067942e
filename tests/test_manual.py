"""Runs the manual's code blocks and the examples."""

import doctest
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL))


@pytest.mark.parametrize("page", ["cli.md", "formats.md", "numbers.md", "variables.md"])
def test_console_blocks(page, cli):
    """The first `cat` of a file writes it. In an output, `...` stands for anything."""
    shutil.copytree(ROOT / "examples", "examples")
    steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", blocks(page, "console"), re.MULTILINE)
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


@pytest.mark.parametrize("page", ["../README.md", "library.md", "variables.md"])
def test_python_blocks(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    test = doctest.DocTestParser().get_doctest(blocks(page, "pycon"), {}, "", None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert results.attempted > 0
    assert results.failed == 0


@pytest.mark.parametrize(
    ("name", "first_line"),
    [
        ("rostering", "optimal: penalty 1"),
        ("facility_location", "optimal: cost 796.5"),
        ("set_covering", "optimal: cost 75"),
        ("lot_sizing", "optimal: cost 7384.50"),
    ],
)
def test_examples(name, first_line, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert capsys.readouterr().out.splitlines()[0] == first_line
