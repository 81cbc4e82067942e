"""The proof steps of presolve."""
