"""Measures the tables of docs/benchmarks.md again, or those under some of its HEADINGS.

Each table follows its command. A comment after the command names the sections of its report that
are set side by side; with none, the report's first table is taken. SUITE is the instances' folder.
"""

import re
import subprocess
from pathlib import Path

import click

from pbo.core.tables import markdown

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
TABLE = r"(?:^\|.*\n)+"
_MEASURED = re.compile(rf"^```sh\n((?:(?!```).*\n)+)```\n\n({TABLE})", re.MULTILINE)


def table_from(report: str, sections: list[str]) -> str:
    joined: dict[str, list[str]] = {}
    for place, title in enumerate(sections or [""]):
        found = re.search(
            TABLE, report[report.index(f"## {title}") if title else 0 :], re.MULTILINE
        )
        assert found, report
        header, _, *lines = (_cells(line) for line in found[0].splitlines())
        header[1:] = [f"{title.lower()}, {cell}" if place else cell for cell in header[1:]]
        for first, *rest in (header, *lines):
            joined.setdefault(first, [first]).extend(rest)
    header, *rows = joined.values()
    return markdown(header, rows) + "\n"


def _cells(line: str) -> list[str]:
    return [re.sub(r"\\(.)", r"\1", cell.strip()) for cell in re.split(r"(?<!\\)\|", line)[1:-1]]


@click.command(help=__doc__)
@click.argument("suite", type=click.Path(exists=True, file_okay=False, resolve_path=True))
@click.argument("headings", nargs=-1)
@click.option("--page", type=click.Path(exists=True, path_type=Path), default=PAGE)
def main(suite: str, headings: tuple[str, ...], page: Path) -> None:
    def measured(found: re.Match[str]) -> str:
        command, _, comment = found[1].partition("  # ")
        words = ["bash", "-c", command.replace("SUITE", '"$0"'), suite]
        run = subprocess.run(words, cwd=PAGE.parents[1], stdout=subprocess.PIPE, text=True)
        if run.returncode:
            raise click.ClickException(f"this command failed: {command}")
        sections = comment.strip().split(", ") if comment else []
        return found[0].removesuffix(found[2]) + table_from(run.stdout, sections)

    parts = re.split(r"(?m)^(?=#+ )", page.read_text(encoding="utf-8"))
    for place, part in enumerate(parts):
        if not headings or part.partition("\n")[0].lstrip("# ") in headings:
            parts[place] = _MEASURED.sub(measured, part)
            page.write_text("".join(parts), encoding="utf-8")


if __name__ == "__main__":
    main()
