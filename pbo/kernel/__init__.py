"""The compiled conflict-driven engine. It knows nothing of the LP."""
