from pbo.kernel.trail import Trail

class VariableOrder:
    def __init__(self, trail: Trail) -> None: ...
