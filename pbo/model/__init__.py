"""The flat model, and its way down to the problem that the search takes."""
