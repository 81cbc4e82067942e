"""From a model as written to the model that its author meant, before floats rounded its numbers.

Each rounded number becomes the fraction that it stands for. A right side that may have been
computed from rounded numbers gets their error as slack. After this there is no tolerance anywhere.
"""

from collections.abc import Iterator
from dataclasses import replace

from pbo.core.decimals import Number, approximately, magnitude, show
from pbo.errors import quoted
from pbo.model.flat import FlatModel, Limit, Objective, StatedDomain
from pbo.model.numbers.leeway import leeway_of
from pbo.model.numbers.readings import MeantRows, Rounded


def reread(model: FlatModel) -> tuple[FlatModel, list[str]]:
    """The model as meant, and what its author should be told about that."""
    reader = MeantRows()
    objective = _reread_objective(model.objective, reader)
    later = tuple(_reread_objective(each, reader) or each for each in model.later_objectives)
    meant = replace(
        model, objective=objective, later_objectives=later, roundings={}, is_reread=True
    )
    slack_rows = []
    if model.roundings:
        rows, soft = (
            reader.reread(model.rows, model.scales, model.roundings, True, model.continuous),
            dict(model.soft),
        )
        for row in soft.keys() & model.roundings.keys():
            if (penalty := model.roundings[row].penalty) is not None:
                reader.note(penalty)
                soft[row] = penalty.meant
        meant = replace(
            meant, rows=rows, scales=reader.scales, spans=model.spans | reader.spans, soft=soft
        )
        slack_rows = reader.slack_rows
    if rounded := {col: each.rounded for col, each in model.loose.items() if each.rounded}:
        domains = {
            col: StatedDomain(_reread_bound(low, reader), _reread_bound(high, reader), False)
            for col, (low, high) in rounded.items()
        }
        meant = replace(meant, loose=model.loose | domains)
    if model.continuous and (leeway := leeway_of(model, meant)):
        meant = replace(meant, leeway=model.leeway | leeway)
    return meant, list(_notices(model, reader, slack_rows))


def _reread_bound(bound: Limit, reader: MeantRows) -> Number | float:
    if not isinstance(bound, Rounded):
        return bound
    reader.note(bound)
    return bound.meant


def _reread_objective(objective: Objective | None, reader: MeantRows) -> Objective | None:
    if objective is None or objective.rounding is None:
        return objective
    equation = objective.equation()
    row = reader.reread(equation, {0: objective.scale}, {0: objective.rounding}, False, frozenset())
    offset, scale, maximise = -int(row.rhs[0]), reader.scales[0], objective.maximise
    return Objective(row.cols, row.coefs, offset, scale, maximise, as_written=objective)


def _notices(model: FlatModel, reader: MeantRows, slack_rows: list[int]) -> Iterator[str]:
    parts = []
    if number := reader.changed:
        parts.append(
            "rounded numbers are read as the fractions that they stand for, "
            f"such as {approximately(magnitude(number.written))} "
            f"as {show(magnitude(number.meant))}"
        )
    if slack_rows:
        others = f" (and {len(slack_rows) - 1:,} more)" if len(slack_rows) > 1 else ""
        name = quoted(model.row_name(slack_rows[0]))
        parts.append(f"the right side of {name}{others} gets its rounding error as slack")
    if parts:
        yield "; ".join([*parts, "--exact or exact=True takes every digit as written"])
    if (number := reader.repeating) and number.repeats:
        yield (
            f"{approximately(magnitude(number.written))} is taken as written, though it has the "
            f"first digits of {abs(number.repeats)}: if that is meant, give all 17 digits"
        )
