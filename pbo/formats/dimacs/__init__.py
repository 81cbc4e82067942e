"""DIMACS CNF and WCNF."""
