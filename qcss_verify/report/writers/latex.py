"""The report as LaTeX that needs only booktabs."""

import textwrap
from collections.abc import Iterator, Sequence

from ..blocks import Block, Heading, Items, Paragraph, Table
from ..outline import paper_outline
from ..summary import StoreSummary
from .latex_text import latex_text

_OPENING = r"""% Written by qcss-verify. Run pdflatex on this file, or \input it into a paper
% that loads booktabs: the test below skips the preamble inside a document.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\qcssreportend{}
\else
  \documentclass{article}
  \usepackage{booktabs}
  \addtolength{\textwidth}{4cm}\addtolength{\oddsidemargin}{-2cm}
  \begin{document}
  \def\qcssreportend{\end{document}}
\fi"""
_PAGE_LINES = 44  # of a table, in \footnotesize
_CELL_LETTERS = 22  # that fit on a line of a wrapped cell
_WRAPPED = r"\parbox[t]{11em}{\raggedright\strut %s\strut}"


def as_latex(summary: StoreSummary) -> str:
    blocks = map(_written, paper_outline(summary))
    return "\n\n".join([_OPENING, *blocks, r"\qcssreportend"]) + "\n"


def _written(block: Block) -> str:
    if isinstance(block, Heading):
        return rf"\subsection*{{{latex_text(block.text)}}}"
    if isinstance(block, Paragraph):
        return rf"{{\raggedright {_folded(block.text)}\par}}"
    if isinstance(block, Items):
        items = (rf"\item {_folded(text)}" for text in block.texts)
        return "\n".join([r"\begin{itemize}\raggedright", *items, r"\end{itemize}"])
    assert isinstance(block, Table)
    # A float cannot span pages, and LaTeX holds only a few that wait for one.
    pages = enumerate(_pages(block.lines))
    return "\n\\clearpage\n".join(_float(block, lines, index > 0) for index, lines in pages)


def _folded(text: str) -> str:
    return textwrap.fill(latex_text(text), 100, break_long_words=False, break_on_hyphens=False)


def _pages(lines: Sequence[Sequence[str]]) -> Iterator[list[Sequence[str]]]:
    page: list[Sequence[str]] = []
    used = 0
    for line in lines:
        height = 1 + (max(map(len, line)) - 1) // _CELL_LETTERS
        if page and used + height > _PAGE_LINES:
            yield page
            page, used = [], 0
        page.append(line)
        used += height
    yield page


def _float(table: Table, lines: Sequence[Sequence[str]], continued: bool) -> str:
    alignment = "".join("r" if column.numeric else "l" for column in table.columns)
    caption = latex_text(table.caption) + (" (continued)." if continued else ".")
    same_number = r"\addtocounter{table}{-1}" if continued else ""
    return "\n".join(
        [
            r"\begin{table}[htbp]" + same_number,
            r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\caption{{{caption}}}\smallskip",
            rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
            r"\toprule",
            _line([column.title for column in table.columns]),
            r"\midrule",
            *map(_line, lines),
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
        ]
    )


def _line(cells: Sequence[str]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\"


def _cell(text: str) -> str:
    if text.replace(".", "").isascii() and text.replace(".", "").isalnum():
        return text  # most cells, and there may be half a million
    return _WRAPPED % latex_text(text) if len(text) > _CELL_LETTERS else latex_text(text)
