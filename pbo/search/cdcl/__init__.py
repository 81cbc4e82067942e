"""Conflict-driven search with no LP: solution-improving and core-guided."""
