"""Source code reduced to its bare statements, with every line where it was. Nothing is run.

Pygments tells code from comments and strings. Afterwards no string holds a bracket, a comma or
an equals sign, so plain patterns can find the assignments.
"""

import itertools
import re
from collections.abc import Iterator

LANGUAGES = {
    **dict.fromkeys((".c", ".h", ".cc", ".cpp", ".cxx", ".hh", ".hpp", ".cu", ".ino"), "C"),
    **dict.fromkeys((".py", ".sage"), "Python"),
    **dict.fromkeys((".mag", ".magma", ".mgm"), "Magma"),
    ".m": "MATLAB",
    ".jl": "Julia",
}
# Pygments has no lexer for Magma, whose comments and strings are those of C. Its MATLAB lexer
# takes a matrix row such as "j -1" for a command.
_LEXERS = {"C": "cpp", "Magma": "cpp", "Python": "python", "MATLAB": "octave", "Julia": "julia"}
_TELLTALES = {
    "C": re.compile(
        r"^[ \t]*#\s*(?:include|define|pragma|if)|std::|\w [ *]*\w+ *\[\w*\][^=\n]*=\s*\{", re.M
    ),
    "Magma": re.compile(r":=.*(?:\n.*)??[;\[]"),
    "MATLAB": re.compile(r"^[ \t]*%|^[ \t]*function\b.*=|\];|\.\.\. *$", re.M),
}
# A line break that does not end a statement. `decode` leaves none of these in a text.
_SOFT_BREAK = "\v"
_C_NUMBER = re.compile(r"(-?0[xX][0-9a-fA-F]+|.*?[0-9.])[uUlLfF]*")
_NUMBER_RUN = re.compile(
    r"(?<=[, ])(?:[-+]?(?:0x[0-9a-fA-F]++|(?:0|[1-9][0-9]*+)(?:\.[0-9]++)?)[, ]++){4,}+|\0"
)
_CONCATENATION = re.compile(r"\[[^\[\]{}]*\]|strcat\([^()]*\)")


def language_of(text: str, suffix: str) -> str:
    """The language that the extension names, or else that the text shows."""
    if suffix in LANGUAGES and not (suffix == ".m" and ":=" in text and "%" not in text):
        return LANGUAGES[suffix]
    return next((name for name, sign in _TELLTALES.items() if sign.search(text)), "Python")


def bare_code(text: str, language: str, *, join_string_lines: bool) -> str:
    """The code without comments, with plain numbers, and with each string in one piece.

    A line that only continued the one above is left as a form feed.
    """
    if language == "MATLAB":
        text = re.sub(r"(?m)^([^%'\"\n]*?\.\.\.).+", r"\1", text)  # the rest is a comment
    code = "".join(_pieces(text, language, join_string_lines))
    continuation = r"\.\.\.[^\n]*\n" if language == "MATLAB" else r"\\ *\n"
    code = re.sub(continuation, f" {_SOFT_BREAK}", code)
    if language == "MATLAB":
        # Characters side by side in square brackets, or in strcat, are one string.
        code = _CONCATENATION.sub(lambda match: _joined(match[0], "'", r"[ ,\v]*"), code)
        code = code.replace("strcat(", "(")
    else:
        code = _joined(code, '"', r"\s*\*\s*" if language == "Julia" else r"\s*(?:\+\s*)?")
    return "\n".join(
        line.replace(_SOFT_BREAK, "") + "\n\f" * line.count(_SOFT_BREAK)
        for line in code.split("\n")
    )


def _pieces(text: str, language: str, join_string_lines: bool) -> Iterator[str]:
    from pygments.lexers import get_lexer_by_name
    from pygments.token import Comment, Number, String

    def role(token: tuple[int, object, str]) -> str:
        _, kind, _ = token
        if kind in String:
            return "string"
        # A directive stays, so that #if inside a table is refused rather than ignored.
        if kind in Comment and kind not in Comment.Preproc:
            return "comment"
        return "number" if kind in Number else "code"

    # The lexer is slow, and a run of plain numbers tells it nothing, so it sees one mark for each.
    hidden = iter(_NUMBER_RUN.findall(text))
    shortened = _NUMBER_RUN.sub("\0", text) + "\n"
    tokens = get_lexer_by_name(_LEXERS[language]).get_tokens_unprocessed(shortened)
    for name, run in itertools.groupby(tokens, role):
        piece = "".join(value for _, _, value in run)
        piece = re.sub("\0", lambda _: next(hidden), piece)
        if name == "comment":
            yield "\f" + "\n\f" * piece.count("\n")  # not a blank line, which may part members
        elif name == "string":
            yield _plain_string(piece, language, join_string_lines)
        elif name == "number":
            yield _plain_number(piece, language)
        else:
            yield piece


def _plain_string(piece: str, language: str, join_lines: bool) -> str:
    quote = "'" if language == "MATLAB" and piece.startswith("'") else '"'
    body = re.sub(r"""\A[a-zA-Z]{0,2}(?=["'])""", "", piece).strip("\"'").replace("\\\n", "")
    body = re.sub(r"\s+" if join_lines else r"[ \t]+", "", body.strip()).rstrip("=")
    # What no sequence holds becomes a question mark, and is refused if it is ever read.
    body = re.sub(r"[^\w+/-]", "?", body)
    return quote + (body or "?") + quote + _SOFT_BREAK * piece.count("\n")


def _plain_number(piece: str, language: str) -> str:
    piece = piece.replace("_", "").replace("'", "")
    if language == "C" and (match := _C_NUMBER.fullmatch(piece)):
        piece = match[1]
        # A leading zero means octal. Up to 7 that changes nothing.
        if re.fullmatch("0[0-7]+", piece) and int(piece, 8) > 7:
            return "0o" + piece[1:]
    return piece


def _joined(code: str, quote: str, seam: str) -> str:
    """The code with each run of strings that only seams part made one string."""

    def one_string(run: re.Match[str]) -> str:
        contents = run[0].split(quote)[1::2]
        breaks = run[0].count("\n") + run[0].count(_SOFT_BREAK)
        return quote + "".join(contents) + quote + _SOFT_BREAK * breaks

    literal = rf"{quote}[\w+/?-]+{quote}"
    return re.sub(rf"{literal}(?:{seam}{literal})*", one_string, code)
