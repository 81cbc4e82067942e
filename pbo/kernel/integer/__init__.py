"""The kernel's integer variables: their bounds, rows and explanations."""
