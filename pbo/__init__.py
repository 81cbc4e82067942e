"""An exact pseudo-Boolean optimiser."""

import os
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pbo.adapters.pulp import PulpSolver as PulpSolver
    from pbo.adapters.scipy import milp as milp
    from pbo.api import read as read
    from pbo.api import relax as relax
    from pbo.api import solve as solve
    from pbo.errors import InputError as InputError
    from pbo.modelling.expression import Expression as Expression
    from pbo.modelling.expression import Row as Row
    from pbo.modelling.expression import Variable as Variable
    from pbo.modelling.expression import maximum as maximum
    from pbo.modelling.expression import minimum as minimum
    from pbo.modelling.expression import piecewise as piecewise
    from pbo.modelling.handles import RowHandle as RowHandle
    from pbo.modelling.keyed import VariableMap as VariableMap
    from pbo.modelling.model import Model as Model
    from pbo.options import Options as Options
    from pbo.queries.bounds import bounds as bounds
    from pbo.result import Result as Result

# In a checkout, this folder hides the installed package from Python, but has no compiled modules.
if not any(name.startswith("_cyutility.") for name in os.listdir(__path__[0])):
    from pkgutil import extend_path

    __path__ = extend_path(__path__, __name__)[1:]
    if not __path__:
        raise ImportError("pbo has not been compiled: run `pip install .` in its checkout")

# Each name is imported on first use, so that `pbo-opt --help` does not wait for numpy.
_MODULES = {
    "Expression": "pbo.modelling.expression",
    "InputError": "pbo.errors",
    "Model": "pbo.modelling.model",
    "Options": "pbo.options",
    "PulpSolver": "pbo.adapters.pulp",
    "Result": "pbo.result",
    "Row": "pbo.modelling.expression",
    "RowHandle": "pbo.modelling.handles",
    "Variable": "pbo.modelling.expression",
    "VariableMap": "pbo.modelling.keyed",
    "bounds": "pbo.queries.bounds",
    "maximum": "pbo.modelling.expression",
    "milp": "pbo.adapters.scipy",
    "minimum": "pbo.modelling.expression",
    "piecewise": "pbo.modelling.expression",
    "read": "pbo.api",
    "relax": "pbo.api",
    "solve": "pbo.api",
}

if not TYPE_CHECKING:
    # `from pbo import *` must work without the extras.
    __all__ = [name for name in _MODULES if name != "PulpSolver"]

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'pbo' has no attribute {name!r}")
        from pbo.system.imports import preload

        preload(_MODULES[name])
        globals()[name] = value = getattr(import_module(_MODULES[name]), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
