"""The optimisation loop: its gaits, LP bounding and heuristics."""
