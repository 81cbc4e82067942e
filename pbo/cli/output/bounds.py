"""A file's root bounds as a table, as JSON and as CSV."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from statistics import fmean

from pbo.core.decimals import Number, to_json
from pbo.core.tables import csv_text, escaped, markdown, number
from pbo.cuts import FOR_INTEGERS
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


def csv_lines(file: str, found: Bounds, families: tuple[str, ...]) -> list[str]:
    """The header, and the file's line. Every file has the columns of all `families`."""

    def cells(names: list[str]) -> dict[str, object]:
        bounds = {name: _decimal(found.cuts.get(name), found) for name in names}
        return {**bounds, **{f"{name}_gap_closed": found.gap_closed.get(name) for name in names}}

    line = {
        "file": file,
        "status": found.status,
        "objective": found.objective,
        "lp": _decimal(found.lp, found),
        **cells([name for name in families if name not in FOR_INTEGERS] + ["all"] * bool(families)),
        "seconds": found.seconds,
        "infeasible": " ".join(found.infeasible),
        "unfinished": " ".join(found.unfinished),
        # Last, so that the other columns keep their places.
        **cells([name for name in families if name in FOR_INTEGERS]),
    }
    return csv_text([line]).splitlines()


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

    rows = [row(name, bound) for name, bound in ({"lp": found.lp} | found.cuts).items()]
    label = {"optimal": "optimum", "feasible": "best found"}.get(found.status, "answer")
    value = found.status if found.objective is None else number(found.objective)
    rows.append([label, value, "", "", ""])
    side = "upper bound" if found.maximise else "lower bound"
    header = ["stage", side, "gap closed", "rounds", "seconds"]
    return f"{escaped(file)}: {found.status}, {found.seconds:.2f} s\n\n{markdown(header, rows)}"


def summary(files: list[Bounds]) -> list[str]:
    """The lines that give each stage's mean share over the files, if any has a gap."""
    rows = []
    for name in max((found.cuts for found in files), key=len):
        known = (found.gap_closed.get(name) for found in files)
        if shares := [share for share in known if share is not None]:
            rows.append([name, str(len(shares)), f"{fmean(shares):.1%}"])
    return ["", markdown(["cuts", "files with a gap", "mean gap closed"], rows)] if rows else []
