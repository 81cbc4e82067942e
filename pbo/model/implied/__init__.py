"""Continuous columns that are integers in effect."""
