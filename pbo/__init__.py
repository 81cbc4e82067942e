"""An exact pseudo-Boolean optimiser."""
