"""Bounds for the columns that lack them, each with an argument that it loses no optimum."""
