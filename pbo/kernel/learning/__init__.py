"""Conflict analysis: one learning scheme a file."""
