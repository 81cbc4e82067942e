"""The types and helpers that all layers share: rows, programs, exact numbers and the clock."""
