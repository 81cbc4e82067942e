from pbo.kernel.database import Database
from pbo.kernel.order import VariableOrder

class Scheme:
    def __init__(self, database: Database, order: VariableOrder) -> None: ...
