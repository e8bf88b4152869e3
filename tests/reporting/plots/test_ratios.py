from dataclasses import replace
from itertools import islice
from math import sqrt

import matplotlib
import pytest
from report_support import failed, flowing, record, report, store_of, summary_of

from qcss_verify.families.catalogue import FAMILIES, default_rows
from qcss_verify.families.paths import listed_paths
from qcss_verify.reporting.plots.files import figure_bytes
from qcss_verify.reporting.plots.ratios import overview_figure, panels_figure


def panels(records):
    return panels_figure(summary_of(records).rows).axes


def test_a_panel_for_each_row_with_measured_and_claimed_on_log_axes():
    records = [record(17, {"N": N}, theta=0.9 * N, verdict="below") for N in (9, 27)]
    [panel] = panels([*records, failed(8, {"n": 60}, "too large")])
    assert "for lack of a ratio: 8." in flowing(panel.figure.texts[0].get_text())
    assert panel.get_title("left").startswith("Row 17")
    assert (panel.get_xscale(), panel.get_yscale()) == ("log", "log")
    claimed, measured, limit = panel.lines
    ratios = [sqrt(2 - 1 / N**2) for N in (9, 27)]
    assert list(claimed.get_xdata()) == list(measured.get_xdata()) == [9, 27]
    assert list(claimed.get_ydata()) == pytest.approx([ratio - 1 for ratio in ratios])
    assert list(measured.get_ydata()) == pytest.approx([0.9 * ratio - 1 for ratio in ratios])
    assert limit.get_ydata()[0] == pytest.approx(sqrt(2) - 1)
    assert "limit √2" in measured.get_label()


def test_an_aperiodic_series_is_drawn_against_the_best_bound():
    records = [record(17, {"N": N}, kind="aperiodic") for N in (23, 251)]
    [panel] = panels(records)
    claimed, measured = panel.lines
    excesses = [one.result["best_ratio"] - 1 for one in records]
    assert excesses[-1] < 0.04 < 0.41 < records[-1].result["ratio"] - 1
    assert list(claimed.get_ydata()) == list(measured.get_ydata()) == pytest.approx(excesses)
    assert "best bound" in panel.get_ylabel()


def names_in(legend):
    return [text.get_text() for text in legend.texts]


@pytest.mark.parametrize(
    ("records", "key"),
    [
        ([record(8, {"n": 5})], ["measured", "claimed"]),
        ([record(17, {"N": 9})], ["measured", "claimed"]),
        ([record(17, {"N": N}) for N in (9, 27)], ["measured", "claimed", "limit other than 1"]),
        ([record(8, {"n": 4}, claimed=None, claim=None, verdict=None)], ["measured"]),
        ([failed(8, {"n": 60}, "too large")], []),
    ],
)
def test_the_key_lists_only_what_is_drawn(records, key):
    figure = panels_figure(summary_of(records).rows)
    assert [name for legend in figure.legends for name in names_in(legend)] == key


def test_the_overview_has_every_row_and_kind_that_has_a_ratio():
    records = [
        record(17, {"N": N}, kind=kind) for N in (5, 7) for kind in ("periodic", "aperiodic")
    ]
    records += [record(8, {"n": 4}, verdict="violated"), failed(1, {"n": 60}, "too large")]
    [panel] = overview_figure(summary_of(records).rows).axes
    assert names_in(panel.get_legend()) == [
        "8‡: characters on a Singer set",
        "17: linear phases",
        "17: linear phases, aperiodic",
        "violated",
    ]


def test_many_panels_share_one_scale_above_a_caption_that_names_the_paper():
    paths = [listed_paths(FAMILIES[row])[0] for row in default_rows()]
    records = [record(case.row, case.params) for one in paths for case in islice(one.cases(), 3)]
    figure = panels_figure(summary_of(records).rows)
    assert len(figure.axes) == 18
    assert len({panel.get_ylim() for panel in figure.axes[:7]}) == 1
    caption = flowing(figure.texts[0].get_text())
    assert "Luo, Ezerman and Ling" in caption and "Reconstructions (‡): rows 1–15." in caption


def test_a_row_that_meets_its_bound_has_an_empty_panel():
    [panel] = panels([record(8, {"n": 4}, ratio=1.0, theta_opt=8.0)])
    assert [text.get_text() for text in panel.texts] == ["no ratio above 1"]


def test_cases_beyond_the_coloured_series_and_violations_are_drawn():
    records = [record(9, {"q": 32, "K": K}) for K in range(2, 12)]
    [panel] = panels([*records, record(9, {"q": 32, "K": 12}, verdict="violated")])
    counts = {line.get_label(): len(line.get_xdata()) for line in panel.lines}
    assert (counts["other cases"], counts["violated"]) == (6, 1)


def test_a_series_that_does_not_tend_to_1_keeps_a_colour():
    records = [record(6, {"p": p, "n": n}) for p in (2, 3) for n in range(2, 8)]
    records += [record(6, {"p": p, "n": n}) for p in (5, 7) for n in (2, 3)]
    [row] = summary_of(records).rows
    last = replace(row, series=sorted(row.series, key=lambda series: series.misses_one))
    labels = [line.get_label() for line in panels_figure([last]).axes[0].lines]
    assert any("limit √" in label for label in labels)


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("SVG", b"<?xml")]
)
def test_each_kind_of_file_even_for_an_empty_store(tmp_path, kind, start):
    assert report(store_of(tmp_path, []), "--plot", tmp_path / f"a.{kind}").exit_code == 0
    assert (tmp_path / f"a.{kind}").read_bytes().startswith(start)


@pytest.mark.filterwarnings("error")
def test_labels_are_text_whatever_the_users_settings():
    rows = summary_of([replace(record(17, {"N": 9}), row="$\\nope{$ --><a>\x00漢")]).rows
    with matplotlib.rc_context({"text.usetex": True}):
        svg = figure_bytes(lambda: panels_figure(rows), "svg")
    assert b"<a>" not in svg
    assert svg == figure_bytes(lambda: panels_figure(rows), "svg")
