from pbo.kernel.trail import Trail

class Propagator:
    def __init__(self, trail: Trail, depth_first: bool) -> None: ...
