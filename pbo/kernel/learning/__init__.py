"""Conflict analysis, and its learning schemes, one a file."""

#: The value of the `learning` option, and the class that it names.
SCHEMES = {
    "division": "Division",
    "mir": "MixedIntegerRounding",
    "saturation": "Saturation",
    "hybrid": "Hybrid",
    "cardinality": "Cardinality",
    "false-only": "FalseOnly",
    "clause": "ClauseLearning",
}
