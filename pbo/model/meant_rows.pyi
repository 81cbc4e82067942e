from pbo.core.problem import Rows
from pbo.model.rounded import Rounded, Rounding

class MeantRows:
    changed: Rounded | None
    repeating: Rounded | None
    scales: dict[int, int]
    spans: dict[int, int]
    slack_rows: list[int]
    def reread(
        self,
        rows: Rows,
        scales: dict[int, int],
        roundings: dict[int, Rounding],
        with_slack: bool,
        continuous: frozenset[int],
    ) -> Rows: ...
    def note(self, number: Rounded) -> None: ...
