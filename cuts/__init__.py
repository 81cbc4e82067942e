"""Cutting planes: one separator a file, the conflict graph and the pool."""
