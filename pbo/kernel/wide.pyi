from pbo.kernel.trail import Trail

class Wide:
    def __init__(self, trail: Trail) -> None: ...
