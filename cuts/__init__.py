"""The cut families, one a file, with the conflict graph and the pool."""

#: The values of the `cuts` option. With each, the module and the function that separate it.
FAMILIES = {
    "gomory": "separators.gomory_cuts",
    "clique": "separators.clique_cuts",
    "cover": "separators.cover_cuts",
    "mir": "separators.mir_cuts",
    "zero-half": "separators.zero_half_cuts",
    "flow-cover": "separators.flow_cover_cuts",
    "implied-bound": "separators.implied_bound_cuts",
    "path": "separators.path_cuts",
}
#: The families that find nothing among binary variables alone.
FOR_INTEGERS = ["flow-cover", "implied-bound", "path"]
#: The families that read the conflict graph.
NEED_GRAPH = ["clique", "implied-bound"]
