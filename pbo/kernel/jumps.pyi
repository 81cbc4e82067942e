from pbo.kernel.order import VariableOrder

class HeuristicJumps:
    def __init__(self, order: VariableOrder, by_activity: bool) -> None: ...
