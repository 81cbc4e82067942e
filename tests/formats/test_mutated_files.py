import os
import random

import pytest
from samples import LP, SAMPLES, SOLUTIONS
from sketches import read

import pbo
from pbo.formats.solutions.reader import read_solutions
from pbo.model.encoding import Encoding
from pbo.model.standard import standardise
from pbo.modelling.model import as_meant, flatten


def mutated(text, rng):
    pieces = [b"~", b"*", b";", b"\n", b"[", b"]", b":", b"-", b"0", b"1e400", b"inf", b"=", b" "]
    pieces += [b"$", b"\xe2\x80\x93", b"\xef\xbc\x91", b"333333333333", b"0000000000000004"]
    pieces += [b"9" * 19, b"\xe2\x89", b"\xc3\xa9", b".", b"@", b"h", b'"', b"\\", b"soft:", b"\r"]
    data = bytearray(text.encode())
    for _ in range(rng.choice([1, 1, 2, 6])):
        at, start = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        inserted = rng.choice(
            [b"", rng.choice(pieces), rng.randbytes(1), data[start : start + rng.randrange(40)]]
        )
        data[at : at + rng.choice([0, 0, 1, 3, 20])] = inserted
    return bytes(data)


ROUNDS = int(os.environ.get("PBO_FUZZ_ROUNDS", "500"))


@pytest.mark.parametrize("name", SAMPLES)
def test_fuzzed_models_are_read_or_refused(name):
    rng, refused = random.Random(name), 0
    for _ in range(ROUNDS):
        try:
            model = standardise(as_meant(read(mutated(SAMPLES[name][0], rng)), False)[0]).flat
        except pbo.InputError as error:
            refused += str(error).isprintable()
        else:
            problem = Encoding(model).problem
            assert problem.rows.cols.max(initial=-1) < problem.num_vars
            assert all(problem.rows.coefs != 0)
    assert 0 < refused < ROUNDS


def test_fuzzed_solutions_are_read_or_refused(tmp_path):
    rng, refused, model = random.Random(0), 0, flatten(read(LP))
    for _ in range(ROUNDS):
        (tmp_path / "sol").write_bytes(mutated(rng.choice(SOLUTIONS), rng))
        try:
            model.evaluate(model.point(read_solutions(tmp_path / "sol", model)[0].values))
        except pbo.InputError:
            refused += 1
    assert 0 < refused < ROUNDS
