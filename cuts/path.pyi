from pbo.core.row import PBRow
from pbo.cuts.node import Node

def separate(node: Node) -> list[PBRow]: ...
