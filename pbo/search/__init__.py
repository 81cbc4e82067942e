"""The search of a problem: its loop, its incumbent, and the schedule of its techniques."""
