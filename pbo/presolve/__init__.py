"""Exact reductions, one a file, and the loop that runs them."""
