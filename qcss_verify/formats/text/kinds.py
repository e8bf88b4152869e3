"""Find which kind of text a file holds, once its comments are set aside."""

import re
from dataclasses import replace

from ...errors import InputError
from ..core.declaration import Declaration, find_declarations
from ..core.file_limits import MAX_SOURCE_BYTES
from ..core.request import Request
from ..core.table import RawTable
from .brackets import find_brackets, read_brackets
from .delimited import read_delimited
from .json_file import read_json
from .latex import read_latex
from .numerals import close_up_numbers
from .source import read_source
from .source_lexing import LANGUAGES

# A spreadsheet's #N/A or #VALUE! is a bad entry, not a comment that hides the rest of a row.
# A Markdown fence and an empty prompt count as comments.
_COMMENT = re.compile(
    r"(?m:^>>>? *$)|"
    r"#(?!N/A|[A-Z/0]{3,6}[!?]).*|%(?<![0-9]%).*|//.*|```.*|/\*(?s:.*?)(?:\*/|(?P<unclosed>\Z))"
)
_WHOLE_LINE_COMMENT = re.compile(r"^[ \t]*(?:#|//|```).*", re.MULTILINE)
_JSON_OBJECT = re.compile(r'\s*\{\s*(?:"(?:[^"\\\n]|\\.)*+"\s*:|\})')
_ASSIGNED_LIST = re.compile(r"""=[^=\[{("']{0,200}[\[{("']|std::""")
_LATEX = re.compile(r"\\begin\s*\{")


def read_text(text: str, suffix: str, request: Request) -> RawTable:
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
    declarations = find_declarations(text)
    if len(declarations) > 1:
        raise InputError(f"line {declarations[1].line} starts a second set: use a file for each")
    declaration = declarations[0] if declarations else None
    # Printouts have names too, so other text counts as code only if it cannot be read as data.
    attempt = replace(request, assumptions=[], warnings=[], applied=set())
    try:
        table = _read_data(text, suffix, declaration, attempt)
    except InputError:
        if may_be_code and not declaration and (table := read_source(text, suffix, request)):
            return table
        raise
    request.take_notes(attempt)
    return table


def _read_data(
    text: str, suffix: str, declaration: Declaration | None, request: Request
) -> RawTable:
    lines = _without_comments(close_up_numbers(text))
    if suffix == ".m":
        lines = _continued(lines)
    # A comment line must not look like a blank one, which parts members.
    joined = "\n".join("\f" if line is None else line for line in lines)
    if not declaration and (start := find_brackets(joined)) is not None:
        table = read_brackets(joined, start, request)
        table.format = "JSON" if suffix == ".json" else table.format
        return table
    return read_delimited(lines, declaration, request)


def _without_comments(text: str) -> list[str | None]:
    """The lines, with None for each that holds only a comment."""

    def marked(comment: re.Match[str]) -> str:
        if comment["unclosed"] is not None:
            line = text.count("\n", 0, comment.start()) + 1
            raise InputError(f"the comment opened by /* on line {line} is never closed")
        return "\0" + "\n\0" * comment[0].count("\n")

    bare = _COMMENT.sub(marked, text).replace("`", "")  # Markdown's code spans
    # A spreadsheet puts quotation marks around a comment that it saves.
    return [
        None if "\0" in line and not line.strip('\0" \t') else line.replace("\0", " ").rstrip()
        for line in bare.split("\n")
    ]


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
