import bz2
import csv
import gzip
import io
import itertools
import lzma
import math
import random
import subprocess
import sys
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest
from sketches import RELATIONS, answer, read

import pbo
from pbo.core.decimals import show
from pbo.modelling.model import flatten
from pbo.system import loading as source

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = list(csv.reader((CASES / "expected.tsv").read_text().splitlines(), delimiter="\t"))[1:]
PLAIN = (CASES / "plain.opb").read_text()


@pytest.mark.parametrize(("name", "status", "value"), [row[:3] for row in EXPECTED])
@pytest.mark.filterwarnings("ignore:rounded numbers")
def test_case(name, status, value):
    if status == "error":
        with pytest.raises(pbo.InputError) as caught:
            pbo.read(CASES / name)
        assert caught.value.file == str(CASES / name)
        assert value in ("-", str(caught.value.line))
    else:
        result = pbo.solve(pbo.read(CASES / name))
        assert result.status == status
        assert result.objective == (None if value == "-" else Fraction(value))


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("model.opb", data)
    return buffer.getvalue()


ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress, zipped]
RETYPED = [
    ("\n", "\r"),
    ("\n", "\r\n\r\n"),
    ("\n", "\u2028"),
    (" ", "\t"),
    (" ", "\xa0"),
    (" ", "\u202f\u200b"),
    ("-", "\u2212"),
    ("-", "\u2013"),
    (">=", "\uff1e\uff1d"),
    (" x", "*x"),
    (" x", " \xd7 x"),
    (" x", "x"),
    (" x", " X"),
    (" x", " x0"),
    (" x", " x9876543210"),
    (" x", " gr\xf6\xdfe"),
    ("min:", "Minimize :"),
    (" ;", ""),
    (";\n", "; * note\n"),
    (" +", "\n* note\n+ "),
]


@pytest.mark.parametrize(
    "data",
    [PLAIN.encode(name) for name in ENCODINGS]
    + [compress(PLAIN.encode("utf-16")) for compress in COMPRESSORS]
    + [PLAIN.replace(*change) for change in RETYPED]
    + [PLAIN.replace("-", "\u2013").replace(" ", "\xa0").encode("cp1252"), PLAIN + "\x1a"],
)
def test_however_it_was_saved(data):
    assert answer(data) == ("optimal", 11)


@pytest.mark.parametrize("compress", [bytes, *COMPRESSORS])
def test_every_cut_is_an_error(compress):
    data = compress(PLAIN.strip().encode())
    for size in range(len(data)):
        with pytest.raises(pbo.InputError):
            read(data[:size])


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("+1 x1 >= 1;\n+1,5 x1 >= 1;", 2, "comma"),
        ("+1 000 x1 >= 1;", 1, "a variable after the number"),
        ("+1 x1 >= x2;", 1, "a number on the right-hand side"),
        ("+1 x1 >= 1 +1 x2;", 1, "';'"),
        ("+1 x1 >= 1\n+1 x2 >= 1;", 1, "';'"),
        ("min: +1 x1\n+1 x2 >= 1;", 2, "ends the objective"),
        ("+1 x1 + >= 1;", 1, "a term after the sign"),
        ("+1 x1\xb2 >= 1;", 1, "no letter or digit"),
        ("+1 x[1 >= 1;", 1, "bracket"),
        ("+1.2.3 x1 >= 1;", 1, "not a number"),
        ("+1e999999999 x1 >= 1;", 1, "limit of 20,000"),
        (f"+{'9' * 20_001} x1 >= 1;", 1, "limit of 20,000"),
        ('+1 "oven >= 1;', 1, "not closed"),
        ('+1 "" >= 1;', 1, "cannot be empty"),
        ("min: +1 x1;\nmax: +1 x1;", 2, "several objectives"),
        ("+2 go-left >= 1;", 1, "a name or a difference"),
        ("min: +1 x-1 ;", 1, "a name or a difference"),
        ("+1 a >= 0;\ngo-left + go-right >= 1;", 2, "a name or a difference"),
        ("min: +1 x1 +2 +3 x3;", 1, "first or last"),
        ("min: +1 x1; +1 x1 >= 0; +1 X1 >= 1;", None, "'X1' may be a slip for 'x1'"),
        ("* #variable= 1\n+1 x1 +1 X1 >= 1;", None, "may be a slip"),
        ("[-1] +1 x1 >= 1;", 1, "negative"),
        ("\n\n+1 x1 \0", 3, "not a text file"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_name_the_line_and_the_cause(text, line, cause):
    with pytest.raises(pbo.InputError, match=cause) as caught:
        read(text)
    assert caught.value.line == line


def test_messages_carry_no_terminal_escapes():
    with pytest.raises(pbo.InputError) as caught:
        read("+1 x1 \x1b[2J >= 1;")
    assert "\\x1b[2J" in str(caught.value)


@pytest.mark.parametrize("compress", [bytes, *COMPRESSORS])
def test_a_large_text_is_measured_and_then_read_or_refused(compress, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 3 << 20)
    monkeypatch.setattr(source, "_LARGE", 1 << 10)
    assert answer(compress(b" " * (5 << 19) + PLAIN.encode())) == ("optimal", 11)
    with pytest.raises(pbo.InputError, match="limit of 3,145,728 bytes"):
        read(compress(b" " * (4 << 20)))


@pytest.mark.skipif(sys.platform != "linux", reason="a cap on the address space")
@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ("sparse", "longer than the limit of 2,147,483,648 bytes"),
        ("compressed", "MB of memory that this process may still take"),
        ("header", "declares 10,000,000 variables, which need about"),
    ],
)
def test_what_cannot_fit_a_cap_is_refused_before_memory_runs_out(kind, cause, tmp_path):
    with (tmp_path / "large.opb").open("wb") as file:
        if kind == "sparse":
            file.truncate(3 << 30)
        elif kind == "compressed":
            file.write(gzip.compress(b" " * (1 << 24)) * 200)
        else:
            file.write(b"* #variable= 10000000 #constraint= 0\n")
    line = ["sh", "-c", 'ulimit -v 1000000 && exec "$0" -P -m pbo "$1"', sys.executable, file.name]
    done = subprocess.run(line, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert cause in done.stderr


@pytest.mark.parametrize(
    ("text", "names", "warning"),
    [
        ("* #variable= 3\n+1 x2 >= 1;", ["x1", "x2", "x3"], None),
        ("* #variable= 2\n+1 x1 +1 x0 >= 1;", ["x0", "x1"], None),
        ("* #variable= 999999999999\n+1 x10 +1 x9 >= 1;", ["x9", "x10"], "header declares"),
        ("+1 b +1 flow[a,-1] -1 a.b >= 1;", ["b", "flow[a,-1]", "a.b"], None),
        ('"a;b": +1 "x1" +1 ~"a; b" "\xd7" +1 x1 >= 1\n', ["x1", "a; b", "\xd7"], None),
        ("+1 x1 \uff0b\uff11 x\uff11 \uff1e= 1;", ["x1", "x\uff11"], None),
        ("\uff4d\uff49\uff4e\uff1a a \u2013 b[c\u2013d]\uff1b", ["a", "b[c\u2013d]"], None),
        ("+1 \u0645\u06cc\u200c\u0631 >= 1;", ["\u0645\u06cc\u200c\u0631"], None),
        ("+1 x1 +1 X1 >= 1;", ["x1", "X1"], None),
        (b"+1 caf\xe9 >= 1;", ["caf\xe9"], "cp1252"),
        (b"* caf\xe9\n+1 a >= 1;", ["a"], None),
        ("min: +1 x1 +5;", ["x1"], None),
        ("min: 5 +1 x1;", ["x1"], None),
        ("+1 a-1 b + 2c-d >= 0; a + d >= 0;", ["a", "b", "c", "d"], None),
        ("+1 x1 >= 1\n+1 x1 >= 1", ["x1"], None),
    ],
)
def test_variables_and_warnings(text, names, warning):
    model = read(text)
    assert [variable.name for variable in model.variables()] == names
    assert [warning in found for found in model.warnings] == [True] * bool(warning)


def test_many_names_of_all_lengths_stay_apart():
    names = [f"{'n' * (k % 19 + 1)}{k // 19}" for k in range(5000)]
    model = flatten(read(f"{' + '.join(names + names[::-1])} >= 1;"))
    assert (model.names, set(model.rows.coefs.tolist())) == (names, {2})


def test_long_numbers_leave_the_interpreter_alone():
    limit = sys.get_int_max_str_digits()
    _, objective = answer(f"max: +1{'0' * 6000} x1 +0.5 x2;")
    assert show(objective) == f"1{'0' * 6000}.5"
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize("seed", range(120))
def test_products_and_soft_rows_against_enumeration(seed):
    rng = random.Random(seed)
    size = rng.choice([1, 1, Fraction(1, 8), 10**17, 2**62 // 3, 10**25])

    def terms():
        return [
            (
                rng.randint(-9, 9) * size,
                rng.choices([1, 2, 3, 4, -1, -2, -3], k=rng.choice([1, 1, 3])),
            )
            for _ in range(rng.choice([1, 3, 8]))
        ]

    def spell(left):
        return " ".join(
            " ".join([show(coef), *(f"{'~' * (k < 0)}x{abs(k)}" for k in literals)])
            for coef, literals in left
        )

    def total(left, point):
        return sum(c * math.prod(point[abs(k) - 1] == (k > 0) for k in ks) for c, ks in left)

    costs, top = terms(), rng.choice([None, 3, 6])
    rows = [
        (rng.choice([0, 1, 2, 5]), terms(), rng.choice(list(RELATIONS)), rng.randint(-2, 2) * size)
        for _ in range(3)
    ]
    text = f"min: {spell(costs)};\nsoft: {top or ''};\n" + "".join(
        f"{f'[{cost}]' * bool(cost)} {spell(left)} {relation} {show(rhs)};\n"
        for cost, left, relation, rhs in rows
    )
    values = []
    for point in itertools.product((0, 1), repeat=4):
        missed = [c for c, left, sign, rhs in rows if not RELATIONS[sign](total(left, point), rhs)]
        if all(missed) and sum(missed) < (top or math.inf):
            values.append(total(costs, point) + sum(missed))
    assert answer(text) == (("optimal", min(values)) if values else ("infeasible", None))
