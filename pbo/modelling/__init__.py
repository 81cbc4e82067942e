"""What users write: `Model`, expressions, keys and functions."""
