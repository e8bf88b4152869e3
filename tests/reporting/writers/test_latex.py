"""LaTeX compiles, whatever the text and however long the tables."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_support import (
    MARKUP,
    failed,
    needs_pdflatex,
    pdflatex_log,
    record,
    saying,
    summary_of,
)

from qcss_verify.reporting.outline import paper_outline
from qcss_verify.reporting.writers.latex import as_latex, latex_text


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
