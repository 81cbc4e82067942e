from fractions import Fraction

import pytest

from pbo.core.plots import plot_cactus, plot_progress, plot_rounds

pytest.importorskip("matplotlib")
ODD = "_$\\frac{$ 模型\x1b.opb"


@pytest.fixture
def drawn(monkeypatch):
    """The axes of each figure that is saved."""
    from matplotlib.figure import Figure

    axes, save = [], Figure.savefig

    def record(figure, *arguments, **settings):
        axes.extend(figure.axes)
        save(figure, *arguments, **settings)

    monkeypatch.setattr(Figure, "savefig", record)
    return axes


def lines(axes):
    return {line.get_label(): line.get_xydata().tolist() for line in axes.get_lines()}


def test_progress_holds_each_bound_to_the_end(tmp_path, drawn):
    plot_progress([(1, None, 2), (2, 9, 2), (3, 7, 2), (4, 7, 5)], tmp_path / "p.png", ODD)
    assert lines(drawn[0]) == {
        "best solution\n7": [[2, 9], [3, 7], [4, 7]],
        "proven bound\n5": [[1, 2], [4, 5], [4, 5]],
    }
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("best", "bound", "label", "heights"),
    [
        (2**80 + 3, 2**80, f"objective - {2**80}", [3, 0]),
        (2 * 10**400, -(10**400), "objective, in units of 1e400", [2, -1]),
        (Fraction(5, 2), Fraction(5, 2), "objective", [2.5, 2.5]),
    ],
    ids=["close", "huge", "equal"],
)
def test_values_beyond_floats_are_told_apart(tmp_path, drawn, best, bound, label, heights):
    plot_progress([(1, best, bound)], tmp_path / "p.svg", "")
    assert drawn[0].get_ylabel() == label
    assert [points[0][1] for points in lines(drawn[0]).values()] == heights


@pytest.mark.parametrize(
    ("best", "bound", "shown"),
    [
        (Fraction("2.149999999998"), Fraction(4, 3), ["2.15", "1.33333"]),
        (Fraction("2050.96118"), Fraction("2050.96118"), ["2050.96", "2050.96"]),
        (123456789, Fraction("-12345678.25"), ["123456789", "-12345678"]),
        (Fraction("1.00000012345"), 1, ["1.0000001", "1"]),
        (2**80, Fraction(1, 3 * 10**20), ["1.20893e+24", "3.33333e-21"]),
    ],
)
def test_legends_round_but_keep_a_gap_in_sight(tmp_path, drawn, best, bound, shown):
    plot_progress([(1, best, bound)], tmp_path / "p.svg", "")
    assert [label.partition("\n")[2] for label in lines(drawn[0])] == shown


def test_the_legend_of_rounds_is_rounded(tmp_path, drawn):
    plot_rounds([("a", {}, Fraction(200, 3), False)], tmp_path / "r.svg")
    assert list(lines(drawn[0])) == ["best found\n66.6667"]


def test_a_plot_of_nothing_says_so(tmp_path, drawn):
    plot_progress([], tmp_path / "p.pdf", "")
    assert "no bound" in drawn[0].texts[0].get_text()


def test_rounds_have_a_panel_for_each_file(tmp_path, drawn):
    files = [(ODD, {"mir": [1, 2], "cover": []}, 3, True), ("b", {"all": []}, None, False)]
    plot_rounds(files, tmp_path / "r.svg")
    assert lines(drawn[0]) == {"optimum\n3": [[0, 3], [1, 3]], "mir": [[0, 1], [1, 2]]}
    assert lines(drawn[1]) == {}


def test_the_cactus_counts_the_files_proved(tmp_path, drawn):
    plot_cactus({"_a": [2, 0.5], "$": []}, 3, 10, tmp_path / "c.svg")
    assert lines(drawn[0])["_a (2)"][1:] == [[0.5, 1], [2, 2], [10, 2]]
    assert [text.get_text() for text in drawn[0].get_legend().texts] == ["_a (2)", "$ (0)"]


def test_a_wild_first_bound_does_not_flatten_the_rest(tmp_path, drawn):
    plot_progress([(0, None, -9999), (0.01, 12, 8), (1, 10, 10)], tmp_path / "p.svg", "")
    assert drawn[0].get_ylim() == (4, 16)
