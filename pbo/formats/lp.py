"""Reads the LP format of CPLEX, as Gurobi, SCIP, HiGHS and PuLP also write it."""

from pbo.formats.lp_scanner import LpScanner
from pbo.formats.pasted import plain_lp
from pbo.model.flat import FlatModel


def read(text: bytes) -> FlatModel:
    scanner = LpScanner(plain_lp(text))
    scanner.scan()
    return scanner.model()
