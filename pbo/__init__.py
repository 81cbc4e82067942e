"""An exact pseudo-Boolean optimiser."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pbo.api import read as read
    from pbo.api import solve as solve
    from pbo.errors import InputError as InputError
    from pbo.model.model import Model as Model
    from pbo.options import Options as Options
    from pbo.result import Result as Result

# Each name is imported on first use, so that `pbo-opt --help` does not wait for numpy.
_MODULES = {
    "InputError": "pbo.errors",
    "Model": "pbo.model.model",
    "Options": "pbo.options",
    "Result": "pbo.result",
    "read": "pbo.api",
    "solve": "pbo.api",
}
__all__ = ["InputError", "Model", "Options", "Result", "read", "solve"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'pbo' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(_MODULES[name]), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
