"""Find which kind of text a file holds, once its comments are set aside."""

import re
from dataclasses import replace

from ...errors import InputError, TooLargeError
from ..core.file_limits import MAX_SOURCE_BYTES, PARTS
from ..core.request import ReadRequest, listed
from ..core.table import Declaration, RawTable, find_declarations
from ..core.variables import chosen_table
from .brackets import find_brackets, read_brackets
from .delimited import read_delimited
from .hardware import read_hardware
from .json_file import read_json
from .latex import read_latex
from .lines import counts_up
from .literals import LANGUAGES
from .numerals import close_up_numbers, parse_number
from .source import read_source

# A spreadsheet's #N/A or #VALUE! is a bad entry, not a comment that hides the rest of a row. Nor is
# the # of a label "Gold #1" or the % of "duty 50 %", so a label before a row is matched first.
# A Markdown fence and an empty prompt count as comments.
_LABEL = (
    r"""^[ \t|"]*+(?:[0-9]++[,;\t]"?)?[0-9.]*+[^\W\d]"""  # perhaps an index, and then a letter
    r"(?:[^\n,;|\t=\[({#%]|\([\w ]{1,20}\)){0,80}+[#%][^\n,;|\t:]{0,40}"
    r'|^[ \t|]*+(?:"?[0-9]++"?[,;\t])?"[^"\n]{1,120}+"'  # or any text in quotation marks
)
# A number follows in one of the next two cells, perhaps at the start of a list.
_ROW_FOLLOWS = r"""(?=[,;|\t: ](?:[^\n,;|\t]{0,20}[,;|\t])?(?:["\[( ]|array)*[-+0-9])"""
_COMMENT = re.compile(
    rf"(?m:(?P<label>{_LABEL}){_ROW_FOLLOWS}|^>>>? *$)|"
    r"#(?!N/A|[A-Z/0]{3,6}[!?]).*|%(?<![0-9]%).*|//.*|```.*|/\*(?s:.*?)(?:\*/|(?P<unclosed>\Z))"
)
_SHEET_COMMENT = re.compile(r"(?m)^;*(?:#(?!N/A|[A-Z/0]{3,6}[!?])|%|//)[^;\n]*;*$")
_MATH_SPAN = re.compile(r"\$([^$\n]+)\$")
_OCTAVE_NAME = re.compile(r"^# name: (\w+)\n# type: (?:global )?(.*)", re.MULTILINE)
_WHOLE_LINE_COMMENT = re.compile(r"^[ \t]*(?:#|//|```).*", re.MULTILINE)
_JSON_OBJECT = re.compile(r'\s*(?:\[\s*)?\{\s*(?:"(?:[^"\\\n]|\\.)*+"\s*:|\})')
_ASSIGNED_LIST = re.compile(r"""=[^=\[{("']{0,200}[\[{("']|std::|[\])}] *[:<]?= *[-+0-9]""")
_LATEX = re.compile(r"\\begin\s*\{")


def read_text(text: str, suffix: str, request: ReadRequest) -> RawTable:
    """Decide whether a text is code, JSON, LaTeX, Octave's or a table, and read it as that."""
    declarations = find_declarations(text)
    if len(declarations) == 1 and (table := read_hardware(text, declarations[0])):
        return table
    may_be_code = len(text) <= MAX_SOURCE_BYTES and _ASSIGNED_LIST.search(text)
    if suffix in LANGUAGES and len(text) > MAX_SOURCE_BYTES:
        request.warn("the file is too large to be read as code, so it is read as plain lists")
    if may_be_code and suffix in LANGUAGES and (table := read_source(text, suffix, request)):
        return table
    bare = _WHOLE_LINE_COMMENT.sub("", text) if "{" in text else ""
    if _JSON_OBJECT.match(bare):
        return read_json(bare, request)
    if suffix == ".tex" or _LATEX.search(bare):
        return read_latex(text, request)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a null character: the text is damaged")
    if _OCTAVE_NAME.search(text):
        return _read_octave(text, request)
    if len(declarations) > 1:
        raise InputError(f"line {declarations[1].line} starts a second set: use a file for each")
    declaration = declarations[0] if declarations else None
    # Printouts have names too, so other text counts as code only if it cannot be read as data.
    attempt = replace(request, assumptions=[], warnings=[], applied=set())
    try:
        table = _read_data(text, suffix, declaration, attempt)
    except InputError as error:
        if (
            may_be_code
            and not isinstance(error, TooLargeError)
            and not declaration
            and (table := read_source(text, suffix, request))
        ):
            return table
        raise
    request.take_notes(attempt)
    return table


def _read_data(
    text: str, suffix: str, declaration: Declaration | None, request: ReadRequest
) -> RawTable:
    """Read a text that is nested lists or a table, once its comments are removed."""
    # A cell of a sheet has no comment in it, but a row of one cell may be one.
    marks = _SHEET_COMMENT if suffix == ".xlsx" else _COMMENT
    lines, comments = _without_comments(close_up_numbers(text), marks)
    if suffix == ".m":
        lines = _continued(lines)
    # A comment line must not look like a blank one, which separates members.
    joined = "\n".join("\f" if line is None else line for line in lines)
    if not declaration and (start := find_brackets(joined)) is not None:
        table = read_brackets(joined, start, request)
        table.format = "JSON" if suffix == ".json" else table.format
    else:
        table = read_delimited(lines, declaration, request)
    N = table.values.shape[-1]
    if rows := [line for line, comment in comments if _may_be_row(comment, N)]:
        request.warn(
            f"a comment that is as long as a row is left out, on line {listed(rows)}. If it is "
            "a member, remove the comment sign"
        )
    return table


def _may_be_row(comment: str, N: int) -> bool:
    """Tell whether a comment holds N numbers, other than a numbering, or a string of N entries."""
    if N < 3 or 4 * len(comment) < N or "qcss-verify" in comment:
        return False
    cells = re.findall(r"""[^\s,;|"'=:#%/\[\]]+""", comment)
    numbers = [cell for cell in cells if parse_number(cell) is not None]
    if N <= len(numbers) <= N + 1 and 2 * len(numbers) > len(cells):
        return not counts_up(numbers)
    string = re.compile(
        rf"[0-9+-]{{{N}}}" + (rf"|(?:0x)?[0-9a-fA-F]{{{-(-N // 4)}}}" if N > 30 else "")
    )
    return any(string.fullmatch(cell) and len(set(cell)) > 1 for cell in cells)


def _read_octave(text: str, request: ReadRequest) -> RawTable:
    """Read what Octave's `save` writes by default: each variable is a few comments, and then its
    rows.
    """
    heads = list(_OCTAVE_NAME.finditer(text))
    request.budget.spend(len(heads), PARTS)
    ends = [*(head.start() for head in heads[1:]), len(text)]
    variables = {head[1]: (head, end) for head, end in zip(heads, ends, strict=True)}

    def load(name: str, request: ReadRequest) -> RawTable:
        head, end = variables[name]
        body = text[head.start() : end]
        if not head[2].endswith("matrix") or re.search("# ndims: [^2]|# nnz", body):
            raise InputError(f"{name} is no full matrix of two dimensions: save it with -v7")
        # Octave writes a complex number as (x,y), and an integer matrix column after column.
        body = re.sub(r"\(([^,()]+),\+?([^,()]+)\)", r"\1+\2i", body).replace("+-", "-")
        sizes = re.search(r"# ndims: 2\n *([0-9]{1,9}) +([0-9]{1,9})\n", body)
        body = body.replace(sizes[0], "#\n#\n") if sizes else body
        table = _read_data("\n" * text.count("\n", 0, head.start()) + body, "", None, request)
        if sizes and table.values.size == int(sizes[1]) * int(sizes[2]):
            table.values, table.lines = table.values.reshape(int(sizes[2]), -1).T, None
        table.format = "Octave text"
        return table

    matrices = [name for name, (head, _) in variables.items() if head[2].endswith("matrix")]
    return chosen_table(list(variables), matrices, load, request)


def _without_comments(
    text: str, marks: re.Pattern[str]
) -> tuple[list[str | None], list[tuple[int, str]]]:
    """Return the lines, with None for each that holds only a comment; and each comment with its
    line.
    """
    comments: list[tuple[int, str]] = []
    line, counted = 1, 0

    def marked(comment: re.Match[str]) -> str:
        nonlocal line, counted
        if comment.lastgroup == "label":
            return comment[0]
        line, counted = line + text.count("\n", counted, comment.start()), comment.start()
        comments.append((line, comment[0]))
        if comment.lastgroup == "unclosed":
            raise InputError(f"the comment opened by /* on line {line} is never closed")
        return "\0" + "\n\0" * comment[0].count("\n")

    bare = marks.sub(marked, text).replace("`", "")  # Markdown's code spans
    bare = _MATH_SPAN.sub(r"\1", bare) if "$" in bare else bare
    # A spreadsheet puts quotation marks around a comment that it saves.
    return [
        None if "\0" in line and not line.strip('\0" \t') else line.replace("\0", " ").rstrip()
        for line in bare.split("\n")
    ], comments


def _continued(lines: list[str | None]) -> list[str | None]:
    """Join the lines of a MATLAB script that end in "...". Elsewhere that marks an omission."""
    joined: list[str | None] = [None] * len(lines)
    parts: list[str] = []
    start = 0
    for index, line in enumerate(lines):
        if line is None:
            continue
        start = start if parts else index
        parts.append(line.removesuffix("..."))
        if not line.endswith("..."):
            joined[start], parts = " ".join(parts), []
    if parts:
        joined[start] = " ".join(parts)
    return joined
