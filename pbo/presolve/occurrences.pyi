from pbo.core.program import Program

class Occurrences:
    def __init__(self, program: Program) -> None: ...
