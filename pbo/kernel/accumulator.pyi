from pbo.kernel.trail import Trail

class Accumulator:
    def __init__(self, trail: Trail) -> None: ...
