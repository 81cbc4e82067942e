class LinearPropagator:
    cycles: int
