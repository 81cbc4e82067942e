"""The search of a 0-1 problem: its loop, its incumbent, and the schedule of its techniques."""
