"""A file that is not UTF-8 is read rightly or refused, whichever code page is guessed."""

import random
from collections import Counter

import pytest
from samples import LP
from sketches import read

import pbo
from pbo.modelling.model import flatten

TEMPLATES = [
    "Maximize\n obj: 3 {a} + 2 {b}\nSubject To\n c: {a} + {b} <= 1\nEnd\n",
    "max: +3 {a} +2 {b} ;\n+1 {a} +1 {b} <= 1 ;\n",
    "max: {a} + {b} ;\n{a} + 2 {b} <= 1 ;\n",
    "NAME\nROWS\n N o\n L c\nCOLUMNS\n {a} o -3 c 1\n {b} o -2 c 1\nRHS\n r c 1\nENDATA\n",
]


def numbers(data):
    flat = flatten(read(data))
    return len(flat.names), flat.rows.coefs.tolist(), flat.objective.terms(), flat.objective.offset


@pytest.mark.parametrize(
    "encoding", ["shift_jis", "gbk", "big5", "euc_kr", "euc_jp", "cp1250", "cp1251", "cp1252"]
)
def test_random_names(encoding):
    rng, outcomes = random.Random(encoding), Counter()
    codes = (*range(0xC0, 0x500), *range(0x3041, 0x30FF), *range(0x4E00, 0x9FA5))
    letters = [c for c in map(chr, codes) if c.isalpha() and c.encode(encoding, "ignore")]
    for _ in range(150):
        a, b = (
            rng.choice(["", "x"]) + c + rng.choice(["", "y", "1"]) for c in rng.sample(letters, 2)
        )
        text = rng.choice(TEMPLATES).format(a=a, b=b)
        try:
            outcomes[numbers(text.encode(encoding)) == numbers(text)] += 1
        except pbo.InputError:
            outcomes["refused"] += 1
    assert not outcomes[False] and outcomes[True] > 60


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["caf\xe9", "Bonn\u2013K\xf6ln"]),
        ("shift_jis", ["\u5009\u5eab\u306e\u6905\u5b50", "\u5317\u306e\u30bd\u30d5\u30a1"]),
        ("gbk", ["\u4ed3\u5e93\u7684\u6905\u5b50", "\u5317\u4eac\u7684\u684c\u5b50"]),
    ],
)
def test_words_come_back_as_typed(encoding, names):
    text = " " * 300_000 + LP.replace("stools", names[0]).replace("tables", names[1])
    assert flatten(read(text.encode(encoding))).names[:2] == names
