from pbo.kernel.database import Database
from pbo.kernel.order import Order

class Scheme:
    def __init__(self, database: Database, order: Order) -> None: ...
