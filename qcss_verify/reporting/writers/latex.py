"""A report, or one table, as LaTeX that needs only booktabs."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from ..mathematics import COMMANDS, pieces
from ..printable import printable
from ..tables import Block, Heading, Items, Paragraph, Table

# --- Any text as ASCII that plain pdflatex sets, and never runs.

_SYMBOLS = COMMANDS | {
    **{"√": "surd", "⊂": "subset", "∤": r"not\vert", "\\": "backslash", "~": "sim"},
}
_LETTERS = {
    **{letter: f"$\\{name}$" for letter, name in _SYMBOLS.items()},
    **{letter: f"\\{letter}" for letter in "#$%&_"},
    **{letter: f"$\\{letter}$" for letter in "{}"},
    **{letter: f"${letter}$" for letter in "<>"},
    # After \\ or \item, a bare [ or * would be read as an argument.
    **{letter: f"{{{letter}}}" for letter in "[]*"},
    **{"^": r"\textasciicircum{}", '"': "''", "`": r"\`{}", "’": "'", "“": "``", "”": "''"},
    **{"−": "$-$", "–": "--", "—": "---", "²": "$^2$", "³": "$^3$"},
    **{"†": r"$^\dagger$", "‡": r"$^\ddagger$"},
}
# Lists of numbers may be broken across lines, and "--" is no dash.
_BREAK = re.compile(r"(?<=,)(?=\S)|(?<=-)(?=-)")


def latex_text(text: str) -> str:
    r"""Write any text on one line as ASCII that pdflatex sets and never runs, with formulas in math
    mode.

    >>> print(latex_text("ϑ_max ≤ √q & 5%"))
    $\vartheta_{\mathrm{max}}\le \sqrt{q}$ \& 5\%
    """
    line = printable(" ".join(text.split()))
    parts = (f"${piece.latex}$" if piece.latex else _literal(piece.text) for piece in pieces(line))
    # "$$" would open a display.
    return re.sub(r"(?<!\\)\$(?=\$)", "${}", "".join(parts))


def _literal(text: str) -> str:
    return r"\allowbreak{}".join("".join(map(_letter, piece)) for piece in _BREAK.split(text))


def _letter(letter: str) -> str:
    if letter in _LETTERS:
        return _LETTERS[letter]
    if letter.isascii():
        return letter
    base = unicodedata.normalize("NFD", letter)[0]
    return base if base.isascii() and base.isalpha() else f"(U+{ord(letter):04X})"


_OPENING = r"""% Written by qcss-verify. Run pdflatex on this file, or \input it into a paper
% that loads booktabs: the test below skips the preamble inside a document.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\qcssreportend{}
\else
  \documentclass{article}
  \usepackage{booktabs}
  \IfFileExists{graphicx.sty}{\usepackage{graphicx}}{}
  \addtolength{\textwidth}{4cm}\addtolength{\oddsidemargin}{-2cm}
  \begin{document}
  \def\qcssreportend{\end{document}}
\fi
% A table that is wider than the text is set smaller. If that is not enough, it is scaled to fit
% where graphicx is loaded, and otherwise reaches equally into both margins.
\providecommand{\qcssfit}[1]{%
  \sbox0{\footnotesize\setlength{\tabcolsep}{4pt}#1}%
  \ifdim\wd0>\linewidth \sbox0{\scriptsize\setlength{\tabcolsep}{3pt}#1}\fi
  \ifdim\wd0>\linewidth \ifdefined\resizebox \sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi
  \makebox[\linewidth]{\usebox0}}"""
_PAGE_LINES = 44  # of a table, in \footnotesize
_PAGE_LINES_WITH_NOTES = 51
_CELL_LETTERS = 34  # that fit on a line of a wrapped cell
_WRAPPED = r"\parbox[t]{15em}{\raggedright\strut %s\strut}"
_NOTE_LETTERS = 125  # of a table's notes, that take the height of one of its lines

_Lines = Sequence[Sequence[str]]


def as_latex(blocks: Iterable[Block], title: str = "") -> str:
    """Write a document. The title is set only where it stands alone, and not inside a paper."""
    begin, opening = r"\begin{document}", _OPENING
    if title:
        heading = rf"\title{{{_literal(printable(' '.join(title.split())))}}}\author{{}}\date{{}}"
        opening = opening.replace(begin, f"{heading}\n  {begin}\\maketitle")
    return "\n\n".join([opening, *map(_written, blocks), r"\qcssreportend"]) + "\n"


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
    return "\n\\clearpage\n".join(_floats(block))


def _folded(text: str) -> str:
    return textwrap.fill(latex_text(text), 100, break_long_words=False, break_on_hyphens=False)


def _floats(table: Table) -> Iterator[str]:
    caption = latex_text(table.caption)
    for index, (lines, notes) in enumerate(_pages(table)):
        if index == 0:
            heading = rf"\caption{{{caption}.}}\label{{{table.label}}}"
        else:
            heading = rf"\addtocounter{{table}}{{-1}}\caption[]{{{caption} (continued).}}"
        # The starred float spans both columns of a two-column paper.
        parts = [r"\begin{table*}[tbp]", heading + r"\smallskip"]
        if lines:
            parts += _tabular(table, lines)
        if notes:
            parts.append(r"\par\smallskip\scriptsize\raggedright")
            parts += [rf"{_folded(note)}\par" for note in notes]
        yield "\n".join([*parts, r"\end{table*}"])


def _pages(table: Table) -> Iterator[tuple[_Lines, Sequence[str]]]:
    """Yield the lines and the notes of each page. The lines of one case stay together."""
    step = table.lines_per_case
    cases = [table.lines[start : start + step] for start in range(0, len(table.lines), step)]
    lines: list[Sequence[str]] = []
    notes: list[str] = []
    used = 0.0
    for part in (*cases, *table.notes):
        height = _height(part)
        # Notes may fill a page further, but not one that is mostly notes: narrow text wraps more.
        may_fill = isinstance(part, str) and len(lines) > _PAGE_LINES // 2
        room = _PAGE_LINES_WITH_NOTES if may_fill else _PAGE_LINES
        if used and used + height > room:
            yield lines, notes
            lines, notes, used = [], [], 0.0
        if isinstance(part, str):
            notes.append(part)
        else:
            lines += part
        used += height
    yield lines, notes


def _height(part: _Lines | str) -> float:
    if isinstance(part, str):
        return len(part) / _NOTE_LETTERS + 0.3
    return sum(1 + (max(map(len, line)) - 1) // _CELL_LETTERS for line in part)


def _tabular(table: Table, lines: _Lines) -> list[str]:
    numbers = "r" if table.lines_per_case == 1 else "c"  # a value is centred under its formula
    alignment = "".join(numbers if column.numeric else "l" for column in table.columns)
    body = []
    for index, line in enumerate(lines):
        if table.lines_per_case > 1 and index and index % table.lines_per_case == 0:
            body.append(r"\addlinespace[2pt]")
        body.append(_line(line))
    return [
        rf"\qcssfit{{\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
        r"\toprule",
        _line([column.title for column in table.columns]),
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}}",
    ]


def _line(cells: Sequence[str]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\"


def _cell(text: str) -> str:
    if text.isascii() and text.replace(".", "").isdigit():
        return text  # most cells, and there may be half a million
    return _WRAPPED % latex_text(text) if len(text) > _CELL_LETTERS else latex_text(text)
