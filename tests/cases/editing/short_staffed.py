"""Too few staff. The LP's ray names the cause: 84 cover rows and 26 hours rows of 3,724."""

from pathlib import Path

import pbo

result = pbo.solve(pbo.read(Path(__file__).with_name("short-staffed.lp.gz")), explain=True)
assert result.status == "infeasible" and len(result.conflict) <= 150, len(result.conflict)
