"""A file's root bounds as a table, as JSON and as CSV."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from statistics import fmean

from pbo.core.decimals import Number, to_json
from pbo.formats.tables import csv_text, markdown, number, plain
from pbo.queries.bounds import Bounds

_DIGITS = 15


def _decimal(bound: Number | None, found: Bounds) -> Number | None:
    """The bound as a short decimal, rounded away from the optimum so that it stays proven."""
    if bound is None:
        return None
    digits = max(_DIGITS, Decimal(int(bound)).adjusted() + 4)
    context = Context(digits, ROUND_CEILING if found.maximise else ROUND_FLOOR, MIN_EMIN, MAX_EMAX)
    return Fraction(context.divide(bound.numerator, bound.denominator))


def json_line(file: str, found: Bounds) -> str:
    rounded = {
        "lp": _decimal(found.lp, found),
        "cuts": {name: _decimal(bound, found) for name, bound in found.cuts.items()},
        "rounds": {name: [_decimal(b, found) for b in each] for name, each in found.rounds.items()},
    }
    return to_json({"file": file} | vars(found) | rounded)


def csv_lines(file: str, found: Bounds) -> list[str]:
    """The header, and the file's line."""
    line = {"file": file, "status": found.status, "objective": found.objective}
    line |= {name: _decimal(bound, found) for name, bound in _stages(found).items()}
    shares = {f"{name}_gap_closed": share for name, share in found.gap_closed.items()}
    rest = {
        "seconds": found.seconds,
        "infeasible": " ".join(found.infeasible),
        "unfinished": " ".join(found.unfinished),
    }
    return csv_text([line | shares | rest]).splitlines()


def _stages(found: Bounds) -> dict[str, Number | None]:
    return {"lp": found.lp} | found.cuts


def table(file: str, found: Bounds) -> str:
    def row(name: str, bound: Number | None) -> list[str]:
        label = {"lp": "LP only", "all": "all cuts"}.get(name, name)
        missing = "infeasible" if name in found.infeasible else "-"
        share, rounds = found.gap_closed.get(name), found.rounds.get(name)
        return [
            label + " (cut short)" * (name in found.unfinished),
            missing if bound is None else number(bound),
            "" if share is None else f"{share:.1%}",
            str(len(rounds) - 1 + (name in found.infeasible)) if rounds else "",
            f"{found.stage_seconds[name]:.2f}",
        ]

    rows = [row(name, bound) for name, bound in _stages(found).items()]
    label = {"optimal": "optimum", "feasible": "best found"}.get(found.status, "answer")
    value = found.status if found.objective is None else number(found.objective)
    rows.append([label, value, "", "", ""])
    side = "upper bound" if found.maximise else "lower bound"
    header = ["stage", side, "gap closed", "rounds", "seconds"]
    return f"{plain(file)}: {found.status}, {found.seconds:.2f} s\n\n{markdown(header, rows)}"


def summary(files: list[Bounds]) -> list[str]:
    """The lines that give each stage's mean share over the files, if any has a gap."""
    rows = []
    for name in files[0].cuts:
        if shares := [share for found in files if (share := found.gap_closed[name]) is not None]:
            rows.append([name, str(len(shares)), f"{fmean(shares):.1%}"])
    return ["", markdown(["cuts", "files with a gap", "mean gap closed"], rows)] if rows else []
