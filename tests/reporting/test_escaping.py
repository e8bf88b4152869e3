"""Text from a store stays text in every format."""

import csv
import io
import re
from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from report_support import (
    failed,
    needs_pdflatex,
    pdflatex_log,
    record,
    report,
    saying,
    store_of,
    summary_of,
)

from qcss_verify.reporting.outline import full_outline, paper_outline
from qcss_verify.reporting.writers.latex import as_latex, latex_text
from qcss_verify.reporting.writers.markdown import as_markdown
from qcss_verify.reporting.writers.records import as_csv

MARKUP = (
    r"""</td><script>x</script><img src=x onerror="y"> [aa](b) ![c](d) *e* _f_ `g` ~~h~~ | &lt; """
    r"""\stop{i} $j$ $$ % # ^^5c √(\k{) {{ 7*7 }} [red]l www.example.org http://example.org"""
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def rendered(text):
    markdown = as_markdown(full_outline(summary_of(saying(text)), plots=False))
    return Page(MarkdownIt().enable(["table", "strikethrough"]).render(markdown))


def test_html_is_offline_and_gains_no_element(tmp_path):
    pages = []
    for text in ("plain", MARKUP):
        store = store_of(tmp_path, saying(text))
        pages.append(Page(report(store, "--format", "html").stdout))
        store.unlink()
    plain, marked = pages
    # A row's name decides where it is sorted, so compare regardless of order.
    assert sorted(marked.tags) == sorted(plain.tags)
    assert marked.text.count(MARKUP) >= 10
    links = [value for name, value in marked.attributes if name in ("src", "href")]
    assert all(link.startswith(("#", "data:image/svg+xml")) for link in links)
    assert "img" in marked.tags
    assert not {"script", "link"} & set(marked.tags)


@given(st.just(MARKUP) | st.text("a1 \n\\`*_[]()<>!&#|~:/-", min_size=1).map("a{}a".format))
def test_markdown_renders_the_text_itself(text):
    page = rendered(text)
    assert sorted(page.tags) == sorted(rendered("plain").tags)
    assert f"Row 1 n=60: {' '.join(text.split())}" in page.text


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "\t=1", "\r\n =1", "a;=1", '";"=1'])
@pytest.mark.parametrize("separator", ",;")
def test_csv_holds_no_formula(text, separator):
    lines = list(
        csv.reader(io.StringIO(as_csv(summary_of(saying(text)).entries)), delimiter=separator)
    )
    assert len(lines) == 3
    assert not [cell for line in lines for cell in line if re.match(r"\s*[-=+@]", cell)]


@pytest.mark.parametrize("form", ["text", "csv", "markdown", "latex", "html", "json"])
def test_no_control_character_is_passed_on(tmp_path, form):
    # Only the result can hold a lone surrogate: it is stored as JSON.
    records = [*saying("a\x1b]0;title\x07\x9b\x00\u202eb"), record(1, {"n": 4}, notes=["\ud800"])]
    output = tmp_path / "out"
    assert report(store_of(tmp_path, records), "--format", form, "-o", output).exit_code == 1
    assert not set(output.read_text("utf-8")) & set("\x1b\x07\x9b\x00\u202e")


def test_the_terminal_reads_no_markup(tmp_path):
    assert (
        "[red]a[/red] :smile:" in report(store_of(tmp_path, saying("[red]a[/red] :smile:"))).stdout
    )


@given(st.text() | st.text("ϑ_max√^()2q|²−=\\{}$%&#~[]* "))
def test_latex_text_is_balanced_ascii_without_foreign_commands(text):
    written = latex_text(f"{text}\\stop")
    assert written.isascii()
    assert "\\stop" not in written
    bare = re.sub(r"\\[^A-Za-z]", "", written)
    parts = bare.split("$")
    assert len(parts) % 2 == 1
    assert not set(bare) & set("%&#~\n")
    assert not set("".join(parts[::2])) & set("_^")
    assert all(part.count("{") == part.count("}") for part in parts)


def test_long_latex_tables_are_split_and_lose_no_line():
    latex = as_latex(paper_outline(summary_of(failed(8, {"n": n}, "x") for n in range(100, 300))))
    tables = re.findall(r"\\midrule\n(.*?)\\bottomrule", latex, re.DOTALL)
    assert max(table.count("\n") for table in tables) <= 44
    assert re.findall(r"n=(\d+)", "".join(tables)) == [str(n) for n in range(100, 300)]


@needs_pdflatex
@pytest.mark.parametrize("main", ["report.tex", "paper.tex"])
def test_latex_compiles_alone_and_inside_a_paper(tmp_path, main):
    records = [record(9, {"q": 128, "K": K}) for K in range(2, 100)]
    records += [record(18, {"N": 21, "rho": list(range(21))[::-1]}), record(1, {"n": 5})]
    records += [*saying(MARKUP), failed(2, {}, "".join(map(chr, [*range(300), *range(900, 1000)])))]
    (tmp_path / "report.tex").write_text(as_latex(paper_outline(summary_of(records))), "ascii")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}"
        r"\begin{document}\input{report}\typeout{the paper goes on}\end{document}"
    )
    assert ("the paper goes on" in pdflatex_log(tmp_path, main)) == (main == "paper.tex")
