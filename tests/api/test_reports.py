"""`report` in Python and in a notebook."""

import os
import re
from pathlib import Path

import pytest
from report_support import record, report, saying, store_of

import qcss_verify as qv

RECORDS = [record(8, {"n": 4}), record(17, {"N": 5}), record(17, {"N": 7})]


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return store_of(tmp_path, RECORDS)


def test_it_prints_as_the_command_does_and_has_the_same_default_store(store):
    found = qv.report()
    assert str(found) == repr(found) == str(qv.report(store)) == report(store).stdout
    assert "3 cases: 3 attained." in str(found)


def test_a_notebook_gets_the_page_without_its_frame_and_keeps_its_own_style(store):
    part = qv.report(store)._repr_html_()
    assert part.partition("</style>")[2].strip() in report(store, "--format", "html").stdout
    assert "Conclusion" in part and "<img" in part
    assert not re.search("<(!DOCTYPE|html|head|body|meta|title)[ >]", part)
    rules = [line.strip() for line in part.partition("</style>")[0].splitlines() if "{" in line]
    assert rules and all(rule.startswith((".qcss", "@media")) for rule in rules)


def test_a_users_text_stays_text_in_a_notebook(tmp_path):
    part = qv.report(store_of(tmp_path, saying("</td><script>x</script>")))._repr_html_()
    assert "<script" not in part and "&lt;script&gt;" in part


def test_the_plot_has_a_panel_for_each_row_and_shows_in_a_notebook(store):
    figure = qv.report(store).plot()
    titles = " ".join(axes.get_title(side) for axes in figure.axes for side in ("left", "center"))
    assert re.findall(r"Row (\d+)", titles) == ["8", "17"]
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["a.txt", "a.json", "a.csv", "a.md", "a.tex", "a.HTML"])
def test_save_writes_what_the_command_does(store, name):
    assert report(store, "-o", f"command-{name}").exit_code == 0
    qv.report(store).save(Path(name))
    assert Path(name).read_bytes() == Path(f"command-{name}").read_bytes()


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("../results.db", "would overwrite the store"),
        ("../results.db-journal", "would overwrite the store"),
        ("a.png", r"plot\(\)\.savefig"),
        ("nowhere/a.md", "cannot write"),
        (1, "a string or a Path"),
    ],
)
def test_save_never_overwrites_the_store_even_from_another_folder(store, path, message):
    found, before = qv.report("results.db"), store.read_bytes()
    os.mkdir("other")
    os.chdir("other")
    with pytest.raises(qv.InputError, match=message):
        found.save(path)
    assert store.read_bytes() == before
    assert sorted(each.name for each in store.parent.rglob("*")) == ["other", "results.db"]


@pytest.mark.parametrize("rows", [17, "17", [17], range(17, 18)])
def test_rows_cuts_the_report(store, rows):
    text = str(qv.report(store, rows=rows))
    assert "Row 17" in text and "Row 8" not in text and "Only these rows" in text


def test_rows_warns_the_caller_of_what_it_leaves_out(tmp_path):
    store = store_of(tmp_path, [record(8, {"n": 4}, verdict="violated"), record(17, {"N": 5})])
    with pytest.warns(UserWarning) as caught:
        qv.report(store, rows="17,18")
    absent, violated = (str(each.message) for each in caught)
    assert "no case of these rows: 18" in absent and "violated claims, in these rows: 8" in violated
    assert {each.filename for each in caught} == {__file__}


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"db": "missing.db"}, "does not exist"),
        ({"db": 3}, "a string or a Path"),
        ({"rows": 3}, "Its rows: 8, 17"),
    ],
)
def test_bad_input_makes_no_store(store, keywords, message):
    with pytest.raises(qv.InputError, match=message):
        qv.report(**keywords)
    assert os.listdir() == [store.name]
