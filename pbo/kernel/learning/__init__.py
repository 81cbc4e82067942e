"""The learning schemes, one a file. Only the ones in use are imported."""

from importlib import import_module

#: The value of the `learning` option, and the module and class that it names.
SCHEMES = {
    "division": ("division", "Division"),
    "mir": ("mir", "MixedIntegerRounding"),
    "saturation": ("saturation", "Saturation"),
    "hybrid": ("hybrid", "Hybrid"),
    "cardinality": ("cardinality", "Cardinality"),
    "false-only": ("false_only", "FalseOnly"),
    "clause": ("clause", "ClauseLearning"),
}


def scheme_class(name: str) -> type:
    module, attribute = SCHEMES[name]
    found: type = getattr(import_module(f"{__name__}.{module}"), attribute)
    return found
