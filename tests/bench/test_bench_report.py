import csv
import io
from fractions import Fraction

import pytest

import compare
import cut_deps
import root_gap
from pbo.bench import report
from pbo.bench.comparison import Comparison
from pbo.bench.configuration import Configuration
from pbo.bench.expected import Expected, read_expected
from pbo.bench.results import Run
from pbo.core.tables import escaped, number
from pbo.errors import InputError


def comparison(runs, expected=None):
    """Runs by file and name, with a limit of 7 s. "exact" is a peer."""
    configurations = [
        Configuration(name, "", {"lp": "off"})
        if name != "exact"
        else Configuration(name, "", {}, name)
        for name in next(iter(runs.values()))
    ]
    return Comparison(configurations, runs, 7, expected or {})


def optimal(value, seconds=1, **more):
    return Run("optimal", value, value, seconds=seconds, **more)


def cells(text):
    lines = [line for line in text.splitlines() if line.startswith("|")][2:]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]


@pytest.mark.parametrize(
    ("claim", "witness", "is_wrong"),
    [
        (optimal(5), optimal(5), False),
        (optimal(5), Run("feasible", 6, 5), False),
        (optimal(5), Run("feasible", 4), True),
        (optimal(2**80 + 1), optimal(2**80), True),
        (Run("unknown", bound=5), Run("feasible", 4), True),
        (Run("infeasible"), Run("feasible", 0), True),
        (Run("infeasible"), Run("satisfiable"), True),
        (Run("infeasible"), Run("wrong"), False),
        (optimal(5, maximise=True), Run("feasible", 6, maximise=True), True),
        (optimal(5, maximise=True), Run("feasible", 4, 7, maximise=True), False),
    ],
)
def test_a_claim_that_a_solution_refutes_is_wrong(claim, witness, is_wrong):
    judged = comparison({"f": {"ours": claim, "exact": witness}})
    assert (judged.runs["f"]["ours"].status == "wrong") == is_wrong
    assert bool(judged.failures()) == is_wrong
    assert judged.runs["f"]["exact"] == witness


def test_a_peers_fault_is_reported_but_is_no_failure():
    judged = comparison({"f": {"ours": optimal(4), "exact": optimal(5)}})
    assert "f, exact: claims the optimum 5, but ours has 4" in report.faults(judged)
    assert not judged.failures()
    assert not judged.proved(judged.runs["f"]["exact"])


@pytest.mark.parametrize(
    ("status", "objective", "run", "blamed"),
    [
        ("optimal", 5, optimal(5), []),
        ("open", 6, optimal(5), []),
        ("open", 4, optimal(5), ["ours"]),
        ("optimal", 4, Run("feasible", 9, 5), ["ours"]),
        ("satisfiable", None, Run("infeasible"), ["ours"]),
        ("optimal", 6, optimal(5), [None]),
        ("infeasible", None, Run("satisfiable"), [None]),
    ],
)
def test_expected_answers_judge_and_are_judged(status, objective, run, blamed):
    judged = comparison({"f": {"ours": run}}, {"f": Expected(status, objective, {})})
    assert [fault.configuration for fault in judged.failures()] == blamed


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_table_of_expected_answers_as_a_spreadsheet_saves_it(tmp_path, encoding):
    text = 'File\tStatus\tObjective\r\n"é/m.opb"\toptimal\t-2.5\r\n\r\nn.opb\tinfeasible\r\n'
    (tmp_path / "known.tsv").write_bytes(text.encode(encoding))
    known = read_expected(tmp_path / "known.tsv")
    assert known[tmp_path.resolve() / "é/m.opb"].objective == Fraction(-5, 2)
    assert known[tmp_path.resolve() / "n.opb"].status == "infeasible"


def test_a_table_of_floats_is_nearly_right_and_counts_for_the_primal_gap(tmp_path):
    (tmp_path / "t").write_text("file\tbest\tstatus\nf\t33.33333\toptimal\ng\t80\topen\n")
    known = {path.name: each for path, each in read_expected(tmp_path / "t").items()}
    third, far = Fraction(100, 3), Fraction(334, 10)
    row = {"near": Run("optimal", third, third), "far": Run("optimal", far, far)}
    runs = {"f": row, "g": {"near": Run("feasible", 100), "far": Run("unknown")}}
    judged = comparison(runs, known)
    assert [(fault.file, fault.configuration) for fault in judged.faults] == [("f", "far")]
    assert judged.primal_gaps("near") == pytest.approx([0, 0.2], abs=1e-6)
    assert "| 10.0% |" in " ".join(report.primal_gaps(judged).split())
    assert judged.primal_gaps("far") == [1, 1]


def test_a_bad_expected_answer_is_named(tmp_path):
    (tmp_path / "known.tsv").write_text("file\tstatus\tobjective\nm.opb\toptimal\tfive\n")
    with pytest.raises(InputError, match=r"known\.tsv:2: 'five' is not a number"):
        read_expected(tmp_path / "known.tsv")


def test_the_figures_of_the_report():
    def counted(run, conflicts):
        return Run(**vars(run) | {"statistics": {"conflicts": conflicts}})

    judged = comparison(
        {
            "a/1": {
                "ours": counted(optimal(1, seconds=0, peak_mib=10), 5),
                "exact": counted(optimal(1, seconds=7.5, peak_mib=80), 5),
            },
            "b/2": {
                "ours": counted(Run("feasible", 100, 40, seconds=7, peak_mib=20), 2100),
                "exact": counted(Run("feasible", 80, seconds=7, peak_mib=10), 700),
            },
            "b/only-one-run": {"ours": optimal(1)},
        }
    )
    assert cells(report.files(judged)) == [
        ["a/1", "1", "0.00", "(1)"],
        ["b/2", "(80)", "(100)", "(80)"],
    ]
    assert cells(report.proved(judged)) == [
        ["ours", "1", "0", "1", f"{8**0.5 - 1:.3f}"],
        ["exact", "0", "0", "0", "7.000"],
    ]
    assert cells(report.time_ratios(judged)) == [["ours", "0.26"]]
    assert cells(report.memory_ratios(judged)) == [["ours", "0.50"]]
    assert cells(report.quality(judged)) == [
        ["ours", "1", "0", "20.00%", "1", "50.00%"],
        ["exact", "1", "1", "0.00%", "0", "100.00%"],
    ]
    assert cells(compare.conflict_rates(judged)) == [["ours", "1", "300", "100", "3.00"]]


def test_a_rule_for_cuts_is_compared_with_the_root_over_all_its_seeds():
    def run(seconds, cuts):
        return optimal(1, seconds, statistics={"nodes": 4, "search_cuts": cuts, "cut_backjumps": 1})

    judged = comparison({"file": {"root": run(4, 0), "one": run(0, 2), "two": run(3, 5)}})
    table = cut_deps.work({"root only": ["root"], "lifted": ["one", "two"]}, judged)
    assert cells(table)[1] == ["lifted", "2", "8", "7", "2", "1.00", "0.25"]


def test_the_root_gap_and_the_check_of_the_lp_bound():
    row = {"none": Run("unknown", bound=10), "all": Run("unknown", bound=16, seconds=1)}
    expected = {
        "gap": Expected("optimal", 18, {"lp": "10.000001", "scip_root": "14"}),
        "none": Expected("optimal", 16, {"lp": "16", "scip_root": "16"}),
    }
    judged = comparison({"gap": row, "none": row}, expected)
    assert cells(root_gap.gaps(judged))[-1] == ["mean of 1", "", "", "75.0%", "50.0%", "1.00"]
    assert "1 of 2 agree" in root_gap.lp_agreement(judged)
    assert [fault.file for fault in judged.failures()] == ["none"]


def test_names_stay_text():
    assert escaped("a_b|*c*<i>\x1b[0m _d_") == r"a_b\|\*c\*\<i\>\\x1b\[0m \_d\_"
    run = optimal(-(10**5000), statistics={"cuts": {"mir": 2}})
    (line,) = csv.DictReader(io.StringIO(report.as_csv(comparison({"=1,\n": {"@c": run}}))))
    assert (line["file"], line["configuration"]) == (r"'=1,\n", "'@c")
    assert (line["objective"], line["cuts_mir"]) == ("-1" + "0" * 5000, "2")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-(2**70), "-1180591620717411303424"),
        (Fraction(1, 3), "0.3333333333"),
        (429 - Fraction(1, 2**45), "429"),
        (10**12 + Fraction(1, 3), "1000000000000.3"),
        (Fraction(3, 10**30), "3e-30"),
        pytest.param(7 * 10**5000, "7e+5000", id="long"),
    ],
)
def test_numbers_for_people(value, text):
    assert number(value) == text
