"""Reads the LP format of CPLEX, as Gurobi, SCIP, HiGHS and PuLP also write it."""

from pbo.formats.lp_scanner import LpScanner
from pbo.model.flat import FlatModel


def read(text: bytes) -> FlatModel:
    if not text.isascii():
        from pbo.formats.pasted_names import plain_lp

        text = plain_lp(text)
    scanner = LpScanner(text)
    scanner.scan()
    return scanner.model()
