from pbo.kernel.order import Order

class HeuristicJumps:
    def __init__(self, order: Order, by_activity: bool) -> None: ...
