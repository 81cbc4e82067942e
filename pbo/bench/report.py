"""The sections of a comparison's report, as Markdown. One that has nothing to say is empty."""

from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, geometric_mean, median

from pbo.bench.comparison import SHIFT, Comparison, gap
from pbo.bench.results import PROVED, Run
from pbo.core.tables import csv_text, escaped, markdown, number

Section = Callable[[Comparison], str]


def section(title: str, text: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rows = list(rows)
    return f"## {title}\n\n{text}\n\n{markdown(header, rows)}\n" if rows else ""


def files(comparison: Comparison) -> str:
    def cell(run: Run) -> str:
        if comparison.proved(run):
            return f"{run.seconds:.2f}"
        if run.objective is not None:
            return f"({number(run.objective)})"
        return "-" if run.status in (*PROVED, "unknown") else run.status

    def answer(file: str) -> str:
        statuses = {run.status for run in comparison.runs[file].values()}
        if (best := comparison.best(file)) is not None:
            return number(best) if "optimal" in statuses else f"({number(best)})"
        return next((status for status in PROVED if status in statuses), "-")

    return section(
        "Files",
        "Seconds to a proof. In brackets: the best objective found without one.",
        ["file", "answer", *comparison.names],
        ([file, answer(file), *map(cell, row.values())] for file, row in comparison.runs.items()),
    )


def _parts(comparison: Comparison) -> list[tuple[str, Comparison]]:
    """Each folder, if there are several, and then all."""
    folders = comparison.by_folder()
    return [*(folders.items() if len(folders) > 1 else ()), ("all", comparison)]


def proved(comparison: Comparison) -> str:
    groups = [(name, list(part.runs.values())) for name, part in _parts(comparison)]

    def line(name: str) -> list[str]:
        counts = (sum(comparison.proved(row[name]) for row in rows) for _, rows in groups)
        return [name, *map(str, counts), f"{comparison.mean_seconds(name):.3f}"]

    return section(
        "Proved",
        f"Files proved within {comparison.time_limit:g} s. The mean is geometric, shifted by"
        f" {SHIFT:g} s;\na file that is not proved counts for the whole limit.",
        ["configuration", *(f"{folder} ({len(rows)})" for folder, rows in groups), "mean s"],
        map(line, comparison.names),
    )


def _ratios(
    comparison: Comparison, title: str, text: str, ratio: Callable[[str, str], float | None]
) -> str:
    """Each configuration of pbo-opt against each peer or, with no peers, against the first."""
    own = [each.name for each in comparison.configurations if each.is_own]
    others = [name for name in comparison.names if name not in own] or own[:1]

    def cell(name: str, other: str) -> str:
        return "-" if (value := ratio(name, other)) is None else f"{value:.2f}"

    rows = ([name, *(cell(name, other) for other in others)] for name in own if name not in others)
    return section(title, text, ["configuration", *(f"/ {other}" for other in others)], rows)


def time_ratios(comparison: Comparison) -> str:
    def ratio(name: str, other: str) -> float | None:
        base = comparison.mean_seconds(other)
        return comparison.mean_seconds(name) / base if base else None

    return _ratios(comparison, "Time ratios", "Mean time over mean time: below 1 is faster.", ratio)


def memory_ratios(comparison: Comparison) -> str:
    def ratio(name: str, other: str) -> float | None:
        pairs = ((row[name].peak_mib, row[other].peak_mib) for row in comparison.runs.values())
        ratios = [ours / theirs for ours, theirs in pairs if ours and theirs]
        return geometric_mean(ratios) if ratios else None

    text = "Geometric mean of the ratios of peak memory, file by file: below 1 is leaner."
    return _ratios(comparison, "Memory ratios", text, ratio)


def processes(comparison: Comparison) -> str:
    def line(name: str) -> list[str]:
        runs = [run for run in comparison.column(name) if run.seconds is not None]
        extra = [(run.process_seconds or 0) - (run.seconds or 0) for run in runs]
        peaks = [run.peak_mib for run in runs if run.peak_mib]
        return [
            name,
            f"{sum(run.process_seconds or 0 for run in runs):.1f}",
            f"{median(extra):.2f}" if extra else "-",
            *(f"{pick(peaks):.0f}" if peaks else "-" for pick in (median, max)),
        ]

    return section(
        "Whole processes",
        "Overhead is what the times above leave out: start, imports, reading and loading.",
        ["configuration", "total s", "median overhead s", "median peak MiB", "largest peak MiB"],
        map(line, comparison.names),
    )


def quality(comparison: Comparison) -> str:
    bests = {
        file: best
        for file, row in comparison.runs.items()
        if not any(map(comparison.proved, row.values()))
        and (best := comparison.best(file)) is not None
    }

    def has_best_bound(name: str, file: str) -> bool:
        row = comparison.runs[file]
        bounds = [run.bound for run in row.values() if run.bound is not None]
        best = (min if row[name].maximise else max)(bounds, default=0)
        return gap(row[name].bound, best) <= max(run.tolerance for run in row.values())

    def line(name: str) -> list[str]:
        pairs = [(comparison.runs[file][name], best) for file, best in bests.items()]
        return [
            name,
            str(sum(run.objective is not None for run, _ in pairs)),
            str(sum(run.objective == best for run, best in pairs)),
            f"{fmean(gap(run.objective, best) for run, best in pairs):.2%}",
            str(sum(has_best_bound(name, file) for file in bests)),
            f"{fmean(gap(run.bound, best) for run, best in pairs):.2%}",
        ]

    return section(
        "Solution quality",
        f"Files with a solution but no proof: {len(bests)}. Gaps are to the best solution of any"
        " run;\na missing solution or bound counts 100%.",
        [
            *("configuration", "has a solution", "has the best", "mean solution gap"),
            *("has the best bound", "mean bound gap"),
        ],
        map(line, comparison.names if bests else []),
    )


def primal_gaps(comparison: Comparison) -> str:
    first = comparison.names[0]
    parts = {name: part for name, part in _parts(comparison) if part.primal_gaps(first)}
    return section(
        "Mean primal gap",
        "From each run's solution to the best known, over the larger of the two; 100% with none.",
        ["configuration", *parts],
        (
            [name, *(f"{fmean(part.primal_gaps(name)):.1%}" for part in parts.values())]
            for name in (comparison.names if parts else [])
        ),
    )


def faults(comparison: Comparison) -> str:
    lines = [f"- {escaped(str(fault))}" for fault in comparison.faults]
    nothing = "None: every solution passed its check and none contradicts an answer."
    return "## Faults and disagreements\n\n" + ("\n".join(lines) or nothing) + "\n"


STANDARD: tuple[Section, ...] = (
    files,
    proved,
    time_ratios,
    primal_gaps,
    quality,
    processes,
    memory_ratios,
)


def as_csv(comparison: Comparison) -> str:
    """A line for each run, with a column for each count that a solver reports."""
    columns = ["status", "objective", "bound", "seconds", "process_seconds", "peak_mib", "note"]
    lines = []
    for file, row in comparison.runs.items():
        for name, run in row.items():
            line = {"file": file, "configuration": name, "proved": int(comparison.proved(run))}
            line |= {column: getattr(run, column) for column in columns}
            for key, value in run.statistics.items():
                parts = value.items() if isinstance(value, dict) else [("", value)]
                line |= {f"{key}_{part}".rstrip("_"): count for part, count in parts}
            lines.append(line)
    return csv_text(lines)
