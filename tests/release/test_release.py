"""What earlier releases offered still works, and the files here, which they wrote, still open."""

import json
import shutil
from fractions import Fraction
from importlib import metadata
from pathlib import Path

from certifying import needs_checker
from surface import surface

from pbo.bench.configuration import PEERS, parse_configuration
from pbo.bench.results import ResultsFile
from pbo.bench.runner import plan

HERE = Path(__file__).parent


def test_every_name_argument_flag_and_key_is_still_there():
    offered = json.loads((HERE / "surface.json").read_text())
    assert len(offered) > 300
    assert set(offered) - set(surface()) == set()


def test_a_stored_solution_is_valid_and_can_be_started_from(cli):
    """Its objective has the model's digits as written, and its names are not full-width."""
    model, solution = HERE / "shop.lp", HERE / "shop.sol"
    assert cli("check", model, solution)[:2] == (0, "valid, objective 2.15\n")
    assert cli("check", model, solution, "--exact")[:2] == (0, "valid, objective 2.149999999998\n")
    _, out, errors = cli(model, "--start", solution, "--quiet")
    assert out.startswith("o 2.15\ns OPTIMUM FOUND") and "not used" not in errors


def test_a_stored_solution_with_fractions_is_valid(cli):
    assert "/3" in (HERE / "thirds.sol").read_text()
    assert cli("check", HERE / "thirds.lp", HERE / "thirds.sol")[:2] == (
        0,
        "valid, objective 4/3\n",
    )


@needs_checker
def test_a_stored_proof_is_verified(cli):
    found = cli("check", HERE / "cover.opb", "--proof", HERE / "cover.pbp")
    assert found[:2] == (0, "verified: optimal, objective 9\n")


def test_stored_runs_are_found_under_their_keys(tmp_path):
    results = ResultsFile(Path(shutil.copy(HERE / "results.jsonl", tmp_path)))
    configurations = list(map(parse_configuration, ["default", "lp-only"]))
    jobs = plan({"shop.lp": HERE / "shop.lp"}, configurations, 5, None)
    runs = [results.find(job.key | {"release": "0.1.0"}) for job in jobs]
    stored = ("optimal", Fraction("2.149999999998"))
    assert [(run.status, run.objective) for run in runs] == [stored] * 2


def test_stored_runs_of_the_peers_are_reused(cli, monkeypatch):
    """Their loaders were named `peers:highs` and so on."""
    stored = (HERE / "peer_results.jsonl").read_text()
    keys = [json.loads(line)["key"] for line in stored.splitlines()]
    releases = {PEERS[key["loader"].removeprefix("peers:")]: key["release"] for key in keys}
    monkeypatch.setattr(metadata, "version", releases.__getitem__)
    Path("runs").write_text(stored)
    peers = [f"--config={name}" for name in PEERS]
    code, out, errors = cli("bench", HERE / "shop.lp", *peers, "--time-limit=5", "--results=runs")
    assert (code, errors) == (0, "")
    assert all(name in out for name in ("highs", "scip", "cpsat", "exact"))
    assert Path("runs").read_text() == stored
