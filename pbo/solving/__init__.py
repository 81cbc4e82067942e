"""The driver of one solve: its limits, its listener, and the best solution in the user's terms."""
