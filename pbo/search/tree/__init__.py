"""Branch and cut: the LP at each node, with learning and backjumping in place of a stored tree."""
