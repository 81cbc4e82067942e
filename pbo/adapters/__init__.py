"""The interfaces of other modelling tools, answered by this solver."""
