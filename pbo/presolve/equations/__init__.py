"""The reductions that work on equations."""
