from pbo.kernel.trail import Trail

class Order:
    def __init__(self, trail: Trail) -> None: ...
