"""`pbo.read` and `pbo.solve`."""

from dataclasses import replace
from typing import Any

from pbo.formats.reading import Source, read_model
from pbo.model.encoding import Encoding
from pbo.model.model import Model, flatten, wrap
from pbo.options import Options
from pbo.queries.answer import answer
from pbo.queries.inquiry import Inquiry, Listener
from pbo.result import Result
from pbo.search.monitor import Monitor


def read(file: Source) -> Model:
    """The model in a file, given as a path or as an open file. Raises `InputError` or `OSError`."""
    return wrap(read_model(file))


def solve(model: Model, options: Options | None = None, **changes: Any) -> Result:
    """Finds the best solution and proves it so. Any field of `Options` may be given by name."""
    options = replace(options or Options(), **changes)
    limits = Monitor(options.time_limit)
    return answer(Inquiry(Encoding(flatten(model)), options, limits, Listener()))
