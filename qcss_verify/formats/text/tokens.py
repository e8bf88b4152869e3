"""Source code as a tree of tokens and brackets. Nothing is run.

Pygments tells code from comments and strings, which is the part that differs between languages.
The rest is cut into the same few kinds of token in all of them.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..core.file_limits import TOKENS, Budget, require_shallow


class Language(NamedTuple):
    name: str
    lexer: str
    suffixes: str
    telltale: str = "(?!)"  # by which it is known in a file of another name
    ends_at_line: bool = False  # a line break ends a statement
    type_follows: bool = False  # the type stands after the name and a colon
    joins: str = "+"  # two strings


# Pygments has no lexer for Magma, whose comments and strings are those of C. Its MATLAB lexer takes
# a matrix row such as "j -1" for a command. A text that shows no language is taken for the last.
_LANGUAGES = (
    Language("Rust", "rust", ".rs", r"\b(?:const|static|let) \w+: *&?\[", type_follows=True),
    Language("VHDL", "vhdl", ".vhd .vhdl", r"(?i:std_logic)", type_follows=True, joins="&"),
    Language("Verilog", "systemverilog", ".v .sv .vh .svh", r"\bendmodule\b|[0-9]'[hb][0-9]"),
    Language(
        "C",
        "cpp",
        ".c .h .cc .cpp .cxx .hh .hpp .cu .ino .java .cs",
        r"^[ \t]*#\s*(?:include|define|pragma|if)|std::|\w [ *]*+\w++ *+\[\w*\][^=\n]{0,200}=\s*\{",
    ),
    Language("Magma", "cpp", ".mag .magma .mgm", r":=.{0,200}(?:\n.{0,200})??[;\[]"),
    Language("MATLAB", "octave", ".m", r"^[ \t]*%|^[ \t]*function\b.*=|\];|\.\.\. *$", True),
    Language("Julia", "julia", ".jl", ends_at_line=True, type_follows=True, joins="*"),
    Language("Python", "python", ".py .sage", "", ends_at_line=True, type_follows=True),
)
LANGUAGES = {suffix: each for each in _LANGUAGES for suffix in each.suffixes.split()}

_MOST_BRACKETS = 100  # around one another. Code has blocks around a table, whose own limit is lower
_PLAIN = r"[-+]?(?:0x[0-9a-fA-F]++|(?:0|[1-9][0-9]*+)(?:\.[0-9]++)?)"
_RUN = rf"(?<=[, ])(?:{_PLAIN}[, ]++){{4,}}+"
_TOKEN = re.compile(
    rf"(?P<run>{_RUN})"
    r"|(?P<number>[-+]?(?:\.?[0-9](?:[eE][-+](?=[0-9])|\w|\.(?!\.\.)|'(?=\w))*+|'[bhodBHOD]\w+))"
    r"|(?P<name>[^\W\d](?:\w|\.(?=\w)|::(?=\w)|(?:::)?<[\w:<>, ]{1,200}>(?=[({:]))*+!?)"
    r"|(?P<joint>\\ *\n|\.\.\.[^\n]*\n)|(?P<break>\n)|(?P<space>[^\S\n]+)"
    r"|(?P<sign>[=!<>~:]=|=>|\.?[-+*/^%&|]{1,2}=|\.'|.)"
)
_STRING = re.compile(r"""(?s)([a-zA-Z]{0,2})#*("{3}|'{3}|["'`])((?:\\.|(?!\2).)*+)\2""")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(slots=True)
class Token:
    """A number, a run of them, a name, a string, a sign, a line break, or a group in brackets."""

    kind: str
    text: str  # of a group, its opening bracket; of a string, what stands between its quotes
    line: int
    is_spaced: bool = False  # white space stands before it
    items: list["Token"] = field(default_factory=list)
    quote: str = ""  # of a string, with a prefix such as VHDL's x; of a group, its closing bracket


def language_of(text: str, suffix: str) -> Language:
    """The language that the extension names, or else that the text shows."""
    if suffix in LANGUAGES and not (suffix == ".m" and ":=" in text and "%" not in text):
        return LANGUAGES[suffix]
    return next(each for each in _LANGUAGES if re.search(each.telltale, text, re.MULTILINE))


def token_tree(text: str, language: Language, budget: Budget) -> list[Token]:
    """The tokens outside all brackets. A bracket that is never closed ends with the text."""
    stack = [Token("group", "", 1)]
    for token in _tokens(text, language, budget):
        if token.kind == "sign" and token.text in _CLOSERS.values() and len(stack) > 1:
            group = stack.pop()
            group.quote = token.text
            continue
        stack[-1].items.append(token)
        if token.kind == "sign" and token.text in _CLOSERS:
            token.kind = "group"
            stack.append(token)
            require_shallow(len(stack) - 1, _MOST_BRACKETS)
    return stack[0].items


def _tokens(text: str, language: Language, budget: Budget) -> Iterator[Token]:
    from pygments.lexers import get_lexer_by_name
    from pygments.token import Comment, Number, String

    def role(lexed: tuple[int, object, str]) -> str:
        _, kind, value = lexed
        budget.spend(1, TOKENS)
        if kind in String or (kind in Number and '"' in value):
            return "string"
        if kind in Comment:
            return (
                "directive" if kind in Comment.Preproc or kind in Comment.PreprocFile else "comment"
            )
        # A long stretch of code is handed over in lines, so that a deep nest is refused early.
        return "line" if value in ("\n", "(", "[", "{") else "code"

    if language.name == "MATLAB":
        text = re.sub(r"(?m)^([^%'\"\n]*?\.\.\.).+", r"\1", text)  # the rest is a comment
    if language.name == "Verilog":  # whose lexer takes the start of '{'{ for a letter in quotes
        text = text.replace("'{", " {")
    # The lexer is slow, and a run of plain numbers tells it nothing, so it sees one mark for each.
    hidden = iter(re.findall(rf"{_RUN}|\0", text))
    lexed = get_lexer_by_name(language.lexer).get_tokens_unprocessed(
        re.sub(_RUN, "\0", text) + "\n"
    )
    line, is_spaced, held = 1, False, ""
    ended = itertools.chain(lexed, [(0, Comment, "")])  # so that the last code is handed over
    for name, run in itertools.groupby(ended, role):
        piece = re.sub("\0", lambda _: next(hidden), "".join(value for _, _, value in run))
        if name in ("code", "line"):
            held += piece
            if name == "code":
                continue
            piece = ""
        for match in _TOKEN.finditer(held):
            kind = match.lastgroup or ""
            if kind not in ("space", "joint"):
                yield Token(kind, match[0], line, is_spaced)
            line, is_spaced = line + (kind in ("break", "joint")), kind in ("space", "joint")
        held = ""
        if name == "string":
            for prefix, quote, body in _STRING.findall(piece) or [("", '"', "?")]:
                yield Token("string", body, line, is_spaced, quote=prefix + quote)
        elif name == "directive":  # which stays, so that #if within a table is refused
            yield Token("directive", piece.strip()[:20], line)
        elif name == "comment" and piece.endswith("\n"):
            yield Token("break", "\n", line + piece.count("\n") - 1)
        line += piece.count("\n")


def leaves(tokens: list[Token]) -> Iterator[Token]:
    """All the tokens that are no groups, in the order of the text."""
    for token in tokens:
        yield from leaves(token.items) if token.kind == "group" else [token]
