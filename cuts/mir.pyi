from pbo.cuts.node import Node
from pbo.row import Row

def separate(node: Node) -> list[Row]: ...
