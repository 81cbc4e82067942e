import math
import random
from fractions import Fraction
from itertools import count
from pathlib import Path

import pytest
from samples import CNF, LP, MPS, OLD_WCNF, SAMPLES
from sketches import answer, read

import pbo
from pbo.modelling.model import flatten

PULP_MPS = "*SENSE:Maximize\nNAME t\nROWS\n N OBJ\nCOLUMNS\n x OBJ {}\nBOUNDS\n BV BND x\nENDATA\n"
GUROBI = """\\ Model m
\\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  NY-LA + 2 a+b + x[1,-2] + p<=q + 2nd + z + st + Bounds
   + a\\b + 0 unused + 7 Constant
Subject To
 x+y: NY-LA - a+b <= 1e+100
 ind: a+b = 1 -> NY-LA <= 4
Lazy Constraints 2
 r-1: - NY-LA - 2 a+b >= -6
Bounds
 -infinity <= NY-LA <= 5
 Bounds <= 2
 Constant = 1
Binaries
 st a+b x[1,-2] p<=q 2nd z a\\b unused
Generals
 Bounds NY-LA
End
"""
GLPK = "\\* Problem: m *\\\nMaximize\n o: + x\n\\* constant term = -7 *\\\nBinaries\n x\nEnd\n"
BEST, LESS = Fraction("1.85"), Fraction("1.7")
WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F) if chr(code) not in "*\\"}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("change", [str, str.upper, str.lower, lambda text: f"\n{text}".rstrip()])
def test_the_content_tells_the_format(name, change):
    text, optimum = SAMPLES[name]
    assert answer(change(text))[1] == optimum


def test_answers_use_the_files_names():
    assert pbo.solve(read(MPS)).solution == {"stools": 5, "tables": 2, "lathe": 1}
    assert list(pbo.solve(read(CNF)).solution) == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (MPS.replace("stools", "st ols"), BEST),
        ("\n".join(" ".join(line.split()) for line in MPS.splitlines()), BEST),
        (MPS.replace("OBJSENSE\n   ", "OBJSENSE"), BEST),
        (MPS.replace("    RHS   ", "          ").replace(" BND", "    "), BEST),
        (MPS.replace("  0.2", "2D-01"), BEST),
        (MPS.replace("OBJSENSE\n    MAX\n", ""), Fraction("1.35")),
        ("*SENSE:Maximize\n" + MPS.replace("OBJSENSE\n    MAX\n", ""), BEST),
        (PULP_MPS.format("2.000000000000e+00"), 2),
        (PULP_MPS.format("2.000000000000e-01"), Fraction("0.2")),
        (PULP_MPS.format("-2.000000000000e0"), -2),
        (PULP_MPS.format("-2.000000000000e-1"), Fraction("-0.2")),
        (MPS.replace("  3\nRANGES", "  4\nRANGES").replace(" -2\nB", "  2\nB"), Fraction("1.75")),
        (MPS.replace("ENDATA", " FX BND lathe 0\nENDATA"), Fraction("1.7")),
        (MPS.replace("ENDATA", " LO BND stools 10\nENDATA"), None),
        (LP.replace("Subject To\n", "st "), BEST),
        (LP.replace("lathe", "end").replace("stools", "bin").replace("tables", "x[1,a-b]"), BEST),
        (LP.replace("order:", "max:").replace("wood:", "7:"), BEST),
        (LP.replace("Bounds", " 0 >= -1\n c: >= -1\n tables <= +inf\nBounds"), BEST),
        (LP.replace("Generals", " lathe = 0\nGenerals"), Fraction("1.7")),
        (LP.replace("End", "Semi-continuous\nEnd"), BEST),
        (LP.replace("0.1 ", "0.10000000000000000000001 "), BEST + Fraction(5, 10**23)),
        (MPS.replace("ENDATA", " UP B lathe 0\n BV B lathe\nENDATA").replace(" B ", " BND "), LESS),
        (MPS.replace("ENDATA", " LO BND lathe -3\n UP BND lathe 3\n BV BND lathe\nENDATA"), BEST),
        ("".join(f"{line} $ a note\n" for line in MPS.splitlines()), BEST),
        ("".join(f"{line} $note\n" for line in MPS.splitlines()), BEST),
        (MPS.replace("lathe", "$lathe").replace("wood", "$wood") + "$ the end\n", BEST),
        (MPS.replace("balance             -2", "balance -Inf"), Fraction("1.95")),
        (MPS.replace("balance             -2", "wood Infinity order +inf"), BEST),
        (MPS.replace("ENDATA", " UP BND spare 2.5\n MI BND other\nENDATA"), BEST),
        (MPS + "IMPORTANCES\n stools 2\n", BEST),
        (MPS.translate(WIDE), BEST),
        (LP.translate(WIDE), BEST),
        (LP.replace("Generals", "Int"), BEST),
        (LP.replace(" order:", "Lazy Constraints -1\n"), BEST),
        (LP.replace("stools - tables", "stools\u2013tables").replace("2 st", "2\xd7st"), BEST),
        (LP.replace("stools", "lathe\u2013tables").replace("wood", "pine\xd74"), BEST),
        (LP.replace("lathe", "\n int").replace("stools", "ints").replace("Generals", "Gen"), BEST),
        (LP.replace("stools - tables", "stools\u2212tables").replace("wood", "binA"), BEST),
        (LP + "Max value is 1.85\n", BEST),
        (LP.replace("0.1 stools", "\n rounds\n - rounds + 0.1 stools"), BEST),
        (OLD_WCNF.replace(" 4 10", " 4").replace("10 1", "1 1"), 1),
        (OLD_WCNF + "7 0\n", 11),
        (GUROBI, 21),
        (GLPK, -6),
        (GUROBI.replace("Lazy", " by_hand: -z >= 0\nLazy"), 20),
        ("\\ File written by HiGHS\n" + LP.replace("Bounds", "Bounds\n stols <= 1"), BEST),
        (
            LP.replace(" order: t", " order: \u2212t").replace("> 1", "< -1").encode() + b"\\ \xfc",
            BEST,
        ),
        (LP.replace("stools", "NY-LA"), BEST),
        (LP.replace("stools - tables", "stools-tables"), BEST),
        ("max\n x+a-b\nst\n a-b<=1\n x <= 2\nend", 3),
        (MPS.replace("lathe", "*lathe").replace("ENDATA", " BV BND *lathe\nENDATA"), BEST),
        (LP.replace("<= 12", "<= 1e20"), Fraction("3.3")),
        (LP.replace("1 <= stools", "-1e30 <= stools"), Fraction("1.95")),
        (MPS.replace("balance             -2", "balance -1e20"), Fraction("1.95")),
        ("max\n x + y\nst\n 1e30 x + 1e30 y <= 1e30\nbin\n x y\nend", 1),
    ],
    ids=count(),
)
def test_dialects(text, optimum):
    assert answer(text)[1] == optimum


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (LP.replace("Binaries", "Binaries\n spare"), "'spare' is in no row"),
        (MPS.replace("ENDATA", " BV BND spare\nENDATA"), "'spare' is in no row"),
        (LP + "Written on Monday\n", "after 'End' is not read"),
        (MPS + "IMPORTANCES\n stools 2\n", "after ENDATA is not read"),
        ("p wcnf 0 0\n", None),
    ],
    ids=count(),
)
def test_what_is_odd_but_changes_nothing_gets_a_warning(text, warning):
    assert [warning in found for found in read(text).warnings] == [True] * bool(warning)


@pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
@pytest.mark.parametrize(
    "name", ["Bonn\u2013K\xf6ln", "pine2\xd74", "\uff4c\uff11", "a\u2212\xacb"]
)
def test_names_come_back_as_typed(text, name, cli):
    Path("shop").write_text(text.replace("lathe", name), encoding="utf-8")
    assert pbo.solve(pbo.read("shop")).solution == {"stools": 5, "tables": 2, name: 1}
    cli("shop", "--output", "best.sol")
    assert cli("check", "shop", "best.sol") == (0, "valid, objective 1.85\n", "")


def test_an_empty_wcnf_file_has_no_clauses(tmp_path):
    (tmp_path / "empty.wcnf").touch()
    assert pbo.solve(pbo.read(tmp_path / "empty.wcnf")).objective == 0


@pytest.mark.parametrize("seed", range(20))
def test_every_spelling_of_a_decimal_is_exact(seed):
    rng = random.Random(seed)

    def decimal():
        def digits():
            return "".join(rng.choices("000159", k=rng.choice([0, 1, 2, 9, 17, 19])))

        exponent = rng.choice(["", "", "e3", "E-2", "e+017", "e-25"])
        return f"{digits()}{rng.choice(['0', '1.', '.5', '0.0'])}{digits()}{exponent}"

    texts = [decimal() for _ in range(rng.choice([2, 2, 3, 9]))]
    *coefs, rhs = map(Fraction, texts)
    names = [f"x{k}" for k in range(len(coefs))]
    terms = " + ".join(map(" ".join, zip(texts, names, strict=False)))
    entries = "".join(f" {x} r {text}\n" for x, text in zip(names, texts, strict=False))
    for text in (
        f"{terms} >= {texts[-1]};",
        f"min\nst\n{terms} >= {texts[-1]}\nbin\n{' '.join(names)}\nend",
        f"ROWS\n G r\nCOLUMNS\n M 'MARKER' 'INTORG'\n{entries}RHS\n r {texts[-1]}\nENDATA",
    ):
        model = flatten(read(text))
        scale = math.lcm(rhs.denominator, *(coef.denominator for coef in coefs))
        assert model.rows.coefs.tolist() == [coef * scale for coef in coefs if coef]
        assert (model.rows.rhs[0], model.scales.get(0, 1)) == (rhs * scale, scale)


def test_satlib_ending_and_empty_clause():
    assert answer(CNF + "%\n0\n")[0] == "satisfiable"
    assert answer("p cnf 1 2\n1 0\n0\n")[0] == "infeasible"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LP.replace("-2 <=", "1e30 <="), "'tables' leave no value"),
        (LP.replace("Binaries", "Binaries\n lathe\nGanzzahlig"), "'Ganzzahlig' is no section"),
        (LP.replace("tables\nBinaries\n", "tables Binaries"), "'Binaries' must start a line"),
        (LP.replace("stools", "Binaries"), "a section or the variable"),
        (LP.replace("Bounds", "Limits\n -stools >= -1\nBounds"), "'Limits' is no section"),
        (LP.replace(" stools <= 9", " stols <= 9"), "'stols' .* is it 'stools'"),
        (LP.replace("Bounds", " trip: Bonn-Ulm >= 1\nBounds"), "a name or a difference"),
        (GUROBI.replace("Lazy", " c: st-Bounds >= 0\nLazy"), "may be a name, as Gurobi"),
        (LP + "stools <= 1\n", "comes after 'End'"),
        (LP + "Binaries stools\n", "comes after 'End'"),
        (MPS + " UP BND stools 1\n", "comes after ENDATA"),
        (MPS.replace("ENDATA", " BV BND lath\nENDATA"), "is it 'lathe'"),
        (MPS.replace("ENDATA", " FX OTHER lathe 0\nENDATA"), "a second set, 'OTHER'"),
        (MPS.replace("    lathe ", "   *lathe "), "a column or a comment"),
        (PULP_MPS.format("2.000000000000e-10"), "either may have written"),
        (LP.replace("stools tables", "stools, tables"), "is it 'stools'"),
        (LP.replace("Binaries\n", "Boolean"), "'Boolean' is no section"),
        (LP.replace("lathe", "K\xf6ln", 1).encode().replace(b"lathe", b"K\xf6ln"), "not UTF-8"),
        ("p wcnf 2 2 10\n10 1 2 0\n3 -1\n4 -2 0\n", "does not end in 0"),
        ("h 1 2 0\n3 -1\n4 -2 0\n", "does not end in 0"),
        (LP.replace("+ 1\n", "+ [ lathe ^ 2 ] / 2\n"), "quadratic"),
        (LP.replace("order:", "order: lathe = 1 <->"), "indicator"),
        (LP.replace("> 1", "> 2 stools"), "the row to end"),
        (LP.replace("End", "SOS\n s: S3 :: stools:1 tables:2\nEnd"), "expected an ordered set"),
        (LP.replace("End", "SOS\n S2 :: stools:1 tables:1\nEnd"), "two weights are equal"),
        (MPS.replace("unused               9", "wood                 9"), "two entries"),
        (MPS.replace("unused               9", "steel                9"), "'steel' is not among"),
        (MPS.replace("ENDATA", "QUADOBJ\n lathe lathe 1\nENDATA"), "quadratic"),
        (LP.replace("End", "SOS2\n s: stools:1 tables:2\nEnd"), "special ordered sets"),
        (LP.replace("Subject", " second: stools\nSubject"), "several objectives"),
        (LP.replace("Subject", "Minimize\n stools\nSubject"), "several objectives"),
        (LP.replace("Maximize", "Maximize multi-objectives"), "several objectives"),
        (LP.replace("Generals", "Generels"), "'Generels' is no section.*Generals"),
        (LP.replace("Binaries", "Bianry"), "'Bianry' is no section.*Binary"),
        (LP.replace("Binaries\n", "Binray"), "'Binray' is no section"),
        (LP.replace("Bounds", "Bonds"), "'Bonds' is no section.*Bounds"),
        (LP.replace("Bounds\n stools <= 9", "Bonds\n -stools >= -9\nBounds"), "is it Bounds"),
        (LP + "Bounds\n stools <= 1\n", "comes after 'End'"),
        (MPS + "BOUNDS\n UP BND stools 1\n", "comes after ENDATA"),
        (MPS + "NAME\nQMATRIX\n lathe lathe 1\n", "quadratic"),
        (MPS.replace("N  profit", "N  profit 2 1 0 0"), "several objectives"),
        (MPS.replace("INTEND", "SOSORG"), "not of kind 1 or 2"),
        (MPS.replace("ENDATA", "GENCONS\nENDATA"), "general constraints"),
        (MPS.replace("RHS\n", " stools wood 1\nRHS\n", 1), "two entries"),
        (CNF + "% more\n0\n3 0\n", "a clause follows the '%'"),
        (CNF.replace("-2", "-2x"), "expected a literal"),
    ],
    ids=count(),
)
def test_refusals(text, cause):
    with pytest.raises(pbo.InputError, match=cause) as caught:
        read(text)
    assert caught.value.line


@pytest.mark.parametrize("text", [MPS, LP, CNF, OLD_WCNF], ids=range(4))
def test_every_cut_is_an_error(text):
    for size in range(len(text.rstrip())):
        with pytest.raises(pbo.InputError):
            read(text[:size])


@pytest.mark.parametrize("text", [f"+{'9' * 20_001} x1 >= 1;", "x1 ==> +1 x2 >= 1;"], ids=range(2))
def test_valid_opb_that_is_not_solved_is_unsupported(text, cli):
    Path("model.opb").write_text(text)
    status, out, errors = cli("model.opb")
    assert (status, out, errors[:12]) == (1, "s UNSUPPORTED\n", "model.opb:1:")
