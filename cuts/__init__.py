"""The cut families, one a file, with the conflict graph and the pool."""

#: The values of the `cuts` option. Each names a module, with `_` for `-`, that has `separate`.
FAMILIES = [
    "gomory",
    "clique",
    "cover",
    "mir",
    "zero-half",
    "flow-cover",
    "implied-bound",
    "path",
]
#: The families that find nothing among binary variables alone.
FOR_INTEGERS = ["flow-cover", "implied-bound", "path"]
#: The families that read the conflict graph.
NEED_GRAPH = ["clique", "implied-bound"]
