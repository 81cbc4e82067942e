"""The arguments that SciPy, PuLP and Pyomo take for other solvers, as those of `pbo.solve`."""

import re
from collections.abc import Mapping
from typing import Any

from pbo.core.decimals import NUMBER
from pbo.errors import warn_caller

#: All names here are in lower case, and have only letters.
_OTHER_NAMES = {
    "time_limit": "timelimit maxseconds seconds sec tmlim limitstime maxtimeinseconds",
    "gap": "gaprel fracgap mipgap miprelgap relgap ratio ratiogap limitsgap miptolerancesmipgap",
    "absolute_gap": "gapabs mipgapabs mipabsgap absgap allow allowablegap limitsabsgap",
    "memory_limit": "maxmemory limitsmemory",
    "threads": "threads numworkers",
    "seed": "seed randomseed",
    "presolve": "presolve",
    "cuts": "cuts",
}
_RENAMED = {other: own for own, others in _OTHER_NAMES.items() for other in others.split()}
#: These say how a model is handed to another program, or how that prints. They mean nothing here.
_NEEDLESS = (
    "symbolicsolverlabels skiptrivialconstraints filedeterminism outputfixedvariablebounds "
    "includeallvariablebounds labeler roworder columnorder saveresults usesignalhandling solverio "
    "executable path manageenv env envoptions timemode mipstart outputflag logtoconsole loglevel "
    "raiseexceptiononnonoptimalresult"
)
#: These ask for files, limits or tuning that pbo-opt lacks, so each gets a warning.
_IGNORED = (
    "keepfiles logfile logpath solnfile suffixes reporttiming options maxnodes nodelimit strong "
    "mipmaxnodes callback callbacktuple mipfocus heuristics method emphasismip numericfocus "
    "feasibilitytol intfeastol optimalitytol mipfeasibilitytolerance mipheuristiceffort parallel "
    "primalfeasibilitytolerance dualfeasibilitytolerance integertolerance memlimit solutionlimit"
)
#: Each of both kinds, and whether it gets a warning.
_FOREIGN = dict.fromkeys(_NEEDLESS.split(), False) | dict.fromkeys(_IGNORED.split(), True)


def _key(name: str) -> str:
    return re.sub(r"[^a-z]", "", name.lower())


def without_foreign(given: Mapping[str, Any], solver: str) -> dict[str, Any]:
    """Less the arguments that only other solvers have a use for."""
    for name, value in given.items():
        if _FOREIGN.get(_key(name)) and value:
            warn_caller(f"{solver} ignores the argument {name!r}")
    return {name: value for name, value in given.items() if _key(name) not in _FOREIGN}


def translated(given: Mapping[str, Any], solver: str) -> dict[str, Any]:
    """None is no value. An unknown name is kept, for `pbo.solve` to take or refuse."""
    pairs = without_foreign(given, solver).items()
    arguments = {_RENAMED.get(_key(k), k): value for k, value in pairs if value is not None}
    for name in arguments.keys() & _OTHER_NAMES.keys():
        if isinstance(text := arguments[name], str) and NUMBER.fullmatch(text):
            arguments[name] = int(text) if text.lstrip("-").isdigit() else float(text)
    if isinstance(cuts := arguments.get("cuts"), int) or cuts in ("on", "off"):
        arguments["cuts"] = "none" if cuts in (0, "off") else "all"
    if (presolve := arguments.get("presolve")) in ("on", "off", "choose", -1, 2):
        arguments["presolve"] = presolve != "off"
    return arguments
