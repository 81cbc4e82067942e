"""Runs solvers side by side over many files, and judges and summarises their answers."""
