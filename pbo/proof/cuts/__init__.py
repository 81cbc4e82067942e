"""The proof steps of the cut families."""
