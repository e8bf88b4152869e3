"""Source code as tokens, and the literal tables among them as nested lists.

Pygments tells code from comments and strings, which is the part that differs between languages.
The rest is cut into the same few kinds of token in all of them.
"""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from ...errors import InputError, excerpt
from ..core.file_limits import LETTERS, TOKENS, Budget, require_shallow
from ..core.request import ReadRequest, listed
from .brackets import Node, outermost_lists
from .numerals import close_up_numbers, parse_number

# --- Source code as a tree of tokens and brackets. Nothing is run.


class Language(NamedTuple):
    name: str
    lexer: str
    suffixes: str
    telltale: str = "(?!)"  # by which it is known in a file of another name
    ends_at_line: bool = False  # a line break ends a statement
    type_follows: bool = False  # the type stands after the name and a colon
    joins: str = "+"  # two strings
    first_index: int | None = 0  # None where an array may start anywhere


# Pygments has no lexer for Magma, whose comments and strings are nearly those of C. For MATLAB see
# `_matlab_lexer`. A text that shows no language is taken for the last.
_LANGUAGES = (
    Language("Rust", "rust", ".rs", r"\b(?:const|static|let) \w+: *&?\[", type_follows=True),
    Language(
        "VHDL",
        "vhdl",
        ".vhd .vhdl",
        r"(?i:std_logic)",
        type_follows=True,
        joins="&",
        first_index=None,
    ),
    Language(
        "Verilog",
        "systemverilog",
        ".v .sv .vh .svh",
        r"\bendmodule\b|[0-9]'[hb][0-9]",
        first_index=None,
    ),
    Language(
        "C",
        "cpp",
        ".c .h .cc .cpp .cxx .hh .hpp .cu .ino",
        r"^[ \t]*#\s*(?:include|define|pragma|if)|std::|\w [ *]*+\w++ *+\[\w*\][^=\n]{0,200}=\s*\{",
    ),
    Language("C", "java", ".java"),
    Language("C", "csharp", ".cs"),
    Language("Magma", "cpp", ".mag .magma .mgm", r":=.{0,200}(?:\n.{0,200})??[;\[]", first_index=1),
    Language(
        "MATLAB", "", ".m", r"^[ \t]*%|^[ \t]*function\b.*=|\];|\.\.\. *$", True, first_index=1
    ),
    Language(
        "Julia", "julia", ".jl", ends_at_line=True, type_follows=True, joins="*", first_index=1
    ),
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
    r"|(?P<sign>[=!<>~:]=|=>|\.=(?!=)|\.?[-+*/^%&|]{1,2}=|\.'|.)"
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
    """Return the language that the extension names, or else that the text shows."""
    is_magma = suffix == ".m" and re.search(r"(?m)^[^%'\"\n]*:=", text)
    if suffix in LANGUAGES and not is_magma:
        return LANGUAGES[suffix]
    return next(each for each in _LANGUAGES if re.search(each.telltale, text, re.MULTILINE))


def token_tree(text: str, language: Language, budget: Budget) -> list[Token]:
    """Return the tokens outside all brackets. A bracket that is never closed ends with the text."""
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

    # Only in C does a backslash continue a // comment, but Pygments has it so in other lexers too.
    if (language.name, language.lexer) != ("C", "cpp"):
        text = re.sub(r"(//.*?)\\+(?=\n)", r"\1", text)
    if language.name == "Magma":  # where # gives a length, and starts no directive
        text = text.replace("#", "@")
    if language.name == "Verilog":  # whose lexer takes the start of '{'{ for a letter in quotes
        text = text.replace("'{", " {")
    # The lexer is slow, and a run of plain numbers tells it nothing, so it sees one mark for each.
    hidden = iter(re.findall(rf"{_RUN}|\0", text))
    lexer = get_lexer_by_name(language.lexer) if language.lexer else _matlab_lexer()
    lexed = lexer.get_tokens_unprocessed(re.sub(_RUN, "\0", text) + "\n")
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


@cache
def _matlab_lexer() -> Any:
    """Tell MATLAB's and Octave's comments and strings from their code.

    Pygments' own lexers take a matrix row such as "j -1" for a command, the transpose in {…}' for
    the start of a string, and %{ after code for the start of a block.
    """
    from pygments.lexer import RegexLexer, bygroups
    from pygments.token import Comment, String, Text

    block = (r"^[ \t]*[%#]\{[ \t]*\n", Comment, "block")
    root = [
        block,
        (r"[%#].*", Comment),
        (r"(\.\.\.)(.*)", bygroups(Text, None)),  # The rest of the line is a comment.
        (r"(?<![\w)\]}.'\"])'(?:[^'\n]|'')*+'", String),
        (r'"(?:[^"\n]|"")*+"', String),
        (r"[^%#.'\"\n(\[{]+|[\s\S]", Text),
    ]
    within = [block, (r"^[ \t]*[%#]\}[ \t]*$", Comment, "#pop"), (r".+|\n", Comment)]
    return type("MatlabLexer", (RegexLexer,), {"tokens": {"root": root, "block": within}})()


def leaves(tokens: list[Token]) -> Iterator[Token]:
    """Yield all tokens that are not groups, in the order of the text."""
    for token in tokens:
        yield from leaves(token.items) if token.kind == "group" else [token]


# --- The value of an assignment as nested lists, if it is a literal and not an expression.

_TYPE = r"(?i:u?int|float|complexf?)[0-9]*|double|single|[iuf](?:8|16|32|64|size)"
# Calls and prefixes that only choose a container or a type.
_CONTAINER = re.compile(
    rf"(?:as)?array|[mM]atrix|[vV]ector|tensor|tuple|list|Dict|strcat|vec!|bitset|[sS]tring|{_TYPE}"
)
# Functions of two numbers that are not the real and the imaginary part.
_NOT_A_CONSTRUCTOR = re.compile(
    r"(?i)polar|rect|phas|exp|root|pow|mod|rem|div|min|max|atan|rand|range|zeros|ones|full|eye|shape"
    r"|\b(?:list|tuple|array|vector|arrays?\.aslist|list\.of)$"
)
_COMPLEX = re.compile(r"(?i)co?mpl?e?x")
_TYPE_ARGUMENTS = re.compile(rf"(?:,(?:dtype=[\w.]+|(?:\w+\.)?(?:{_TYPE}))?)*")
_HARMLESS_METHODS = ("astype", "to_vec", "to_string", "into", "split", "splitlines", "strip")
_TRANSPOSE = re.compile(r"'|\.'|\.T|\.transpose\(")
# A sign apart from its number or before a list, or an operator after a list.
_OPERATOR = re.compile(r"[+-]\s+[0-9]|[+-]\s*[\[({]|[\])}]\s*[-+*/'.]")
_SIZED = re.compile(r"([0-9]{0,6})'s?([bohd])([0-9a-f]+)")  # Verilog's 16'h0A6D
_BASES = {"b": 2, "o": 8, "d": 10, "h": 16}
_SUFFIXED = re.compile(r"([-+]?0[xX][0-9a-fA-F]+|.*?[0-9.])(?:[uUlLfF]*|[iuf](?:8|16|32|64|size))")
_SEQUENCE_STRING = re.compile(r"[+0-]{2,}|(?:0x)?[0-9a-fA-F]{2,}")
_LONG_STRING = 8
_SAMPLE = 2000  # tokens that show whether a list is a table


class Literal:
    """The right side of an assignment, without the constructors and casts around it.

    `left` has the tokens of the left side.
    """

    def __init__(
        self, value: list[Token], left: list[Token], language: Language, request: ReadRequest
    ) -> None:
        self._written, self._language, self._request = value, language, request
        self._declared = " ".join(token.text for token in leaves(left))
        self._is_indexed = bool(left) and left[-1].kind == "group"
        self._constructors: set[str] = set()  # unknown calls that were taken for constructors
        self._pairs: dict[str, bool] = {}  # those of two numbers, and whether each is surely a type
        self._keys: list[str] = []
        self._line = 0  # up to which the text has been written
        self._value = self._simplified(value, "")
        ending = "".join(token.text for token in self._value[1:4])
        self.transpose = ending if len(self._value) <= 4 and _TRANSPOSE.fullmatch(ending) else ""
        if self.transpose:
            del self._value[1:]

    def is_table(self) -> bool:
        """Tell whether it is, or has within it, a long string or a list that is mostly data."""
        value = self._value
        # A string under a unary operator, as in VHDL's not "1011", counts, so that it is refused.
        is_alone = len(value) == 1 or (len(value) == 2 and value[1].kind == "string")
        return (is_alone and self._is_mostly_data(value[-1], 2)) or self._has_table(value)

    @property
    def is_number(self) -> bool:
        return [each.kind for each in self._value] == ["number"]

    @property
    def is_sequence(self) -> bool:
        """Whether it is a string that could be a row, however short."""
        return [each.kind for each in self._value] == ["string"] and self._is_data(self._value[0])

    def _has_table(self, tokens: list[Token]) -> bool:
        for before, token in zip([None, *tokens], tokens, strict=False):
            is_index = before and before.kind in ("name", "group") and not token.is_spaced
            is_list = token.kind == "group" and token.text != "(" and not is_index
            if (is_list and self._is_mostly_data(token, 3)) or self._has_table(token.items):
                return True
        return False

    def _is_mostly_data(self, token: Token, least: int) -> bool:
        words = data = 0
        for leaf in islice(leaves([token]), _SAMPLE):
            count = 4 if leaf.kind == "run" else leaf.kind in ("number", "string", "name")
            words, data = words + count, data + count * self._is_data(leaf)
            size = len(leaf.text) if leaf.kind == "string" else 0
            if count:
                is_long = size >= _LONG_STRING or 4 * size >= (self._request.length or math.inf)
        return is_long if words == data == 1 else data >= least and 2 * data >= words

    def _is_data(self, leaf: Token) -> bool:
        if leaf.kind != "string":
            return leaf.kind in ("run", "number") or parse_number(leaf.text) is not None
        is_free_text = self._request.notation in ("base64", "runs")
        return is_free_text or bool(_SEQUENCE_STRING.fullmatch(leaf.text))

    def _simplified(self, tokens: list[Token], within: str) -> list[Token]:
        """Remove constructors, join strings, and spell numbers in one way."""
        kept: list[Token] = []
        for token in tokens:
            name = kept[-1].text if kept and kept[-1].kind == "name" else ""
            if token.kind == "number":
                token = self._number(token)
            if token.kind == "group":
                inner = "[" if name == "strcat" else token.text
                self._keep_group(
                    kept, replace(token, items=self._simplified(token.items, inner)), name, within
                )
            elif token.kind == "string":
                self._keep_string(kept, token, within)
            elif token.text not in ("new", "&") or (kept and kept[-1].text not in ("\n", ",")):
                kept.append(token)
        return [self._split(each) if each.kind == "string" else each for each in kept]

    def _keep_group(self, kept: list[Token], group: Token, name: str, within: str) -> None:
        """Append a bracketed group to `kept`, or unwrap it if it only names a type or a
        container.
        """
        items = [each for each in group.items if each.kind != "break"]
        base = re.split(r"[.:]+", re.sub(r"<.*>|(?:::|\.)(?:from|new|of)$", "", name).strip(":"))[
            -1
        ]
        is_known = bool(_CONTAINER.fullmatch(base))
        is_declared = (
            bool(base) and base[0].isupper() and base in re.findall(r"\w+", self._declared)[:-1]
        )
        # In Magma every function has a capital.
        is_likely = base[:1].isupper() and group.text == "(" and self._language.name != "Magma"
        rest = "".join(each.text for each in items[1:])
        wraps_one = bool(items) and items[0].kind != "name" and _TYPE_ARGUMENTS.fullmatch(rest)
        # A sign before a constructor makes an expression, and Row{1, -1} is a row.
        is_signed = len(kept) > 1 and kept[-2].text in ("-", "+")
        is_row = is_declared and group.text == "{" and not _COMPLEX.search(name)
        is_row = is_row and all(each.text != ":" for each in items)
        may_be_entry = (within or self._is_indexed) and not (is_signed or is_row)
        if may_be_entry and (entry := self._complex_entry(name, group.text, items)):
            kept[-1] = replace(kept[-1], kind="number", text=entry)
        elif name in _HARMLESS_METHODS and len(kept) > 2 and kept[-2].text == ".":
            del kept[-2:]
        elif is_known and group.text != "(" and all(each.kind == "name" for each in items):
            pass  # the brackets of a type: int[] or Vector{Int}
        elif (
            (group.text == "(" or base == "bitset")
            and wraps_one
            and (is_known or is_declared or is_likely)
        ):
            self._constructors |= set() if is_known or is_declared else {name}
            kept[-1] = replace(items[0], is_spaced=kept[-1].is_spaced)
        elif (is_known and (group.text != "(" or base == "Dict")) or (
            is_declared and group.text == "{"
        ):
            kept[-1] = replace(group, is_spaced=kept[-1].is_spaced)
        elif not name and group.text == "(" and [each.kind for each in items] == ["string"]:
            kept.append(items[0])
        else:
            kept.append(group)

    def _complex_entry(self, name: str, bracket: str, items: list[Token]) -> str | None:
        """Write a constructor of two numbers, such as sample_t(0, 1), as a complex number."""
        if not name or bracket == "[" or len(items) > 9 or _NOT_A_CONSTRUCTOR.search(name):
            return None
        parts = "".join(each.text for each in items).removesuffix(",").split(",")
        parts.sort(key=lambda part: part.startswith("im"))  # Named parts may come in any order.
        parts = [re.sub(r"^(?:re|im|real|imag)[:=]", "", each) for each in parts]
        is_named = bool(_COMPLEX.search(name))
        if len(parts) != 2 or not all(type(parse_number(each)) is float for each in parts):
            return None
        if not is_named and (
            self._language.name == "MATLAB" or (_CONTAINER.search(name) and bracket == "{")
        ):
            return None  # It is an element of an array, or a row of two entries.
        self._pairs[name] = is_named or re.split("[<:]", name)[0] in re.findall(
            r"\w+", self._declared
        )
        return f"{parts[0]}{'' if parts[1][0] in '+-' else '+'}{parts[1]}j"

    def _keep_string(self, kept: list[Token], token: Token, within: str) -> None:
        """Append a string to `kept`, or join it to the previous one if the language would."""
        prefix = "0" + token.quote[0].lower() if token.quote[:1] in tuple("xXoO") else ""
        body = re.sub(r"[ \t]+|\\\n", "", token.text.strip()).rstrip("=")
        token = replace(
            token, text=prefix + body.replace("_", "") if prefix else body, quote=token.quote[-1:]
        )
        start = len(kept)
        while start and kept[start - 1].kind in ("break", "sign") and len(kept) - start < 4:
            start -= 1
        seam = "".join(each.text for each in kept[start:])
        if self._language.name == "MATLAB":
            joins = within == "[" and token.quote == "'" and seam in ("", ",")
        else:
            joins = seam.strip() == self._language.joins or (
                not seam.strip() and self._language.joins == "+"
            )
        if joins and start and kept[start - 1].kind == "string":
            first = kept[start - 1]
            kept[start - 1 :] = [replace(first, text=first.text + token.text.removeprefix(prefix))]
        else:
            kept.append(token)

    def _split(self, string: Token) -> Token:
        """Make each line of a string a sequence, unless --length says where to cut."""
        lines = string.text.split()
        if len(lines) < 2 or self._request.length:
            return replace(string, text="".join(lines))
        comma = Token("sign", ",", string.line)
        items = [each for line in lines for each in (replace(string, text=line), comma)]
        return Token("group", "[", string.line, items=items, quote="]")

    def _number(self, token: Token) -> Token:
        text = token.text.replace("_", "")
        if sized := _SIZED.fullmatch(text.lower().lstrip("+-")):
            width, base = int(sized[1] or 0), _BASES[sized[2]]
            if max(sized[3]) <= f"{base - 1:x}" and (base != 10 or len(sized[3]) < 400):
                number = int(sized[3], base)
                if (base == 10 or width < 2 or text[0] == "-") and number < 10**400:
                    return replace(token, text=f"{'-' * (text[0] == '-')}{number}")
                self._request.budget.spend(width, LETTERS)
                is_hex = self._request.notation == "hex"
                digits = f"{number:0{-(-width // 4)}x}" if is_hex else f"{number:0{width}b}"
                return replace(token, kind="string", text=digits, quote='"')
        if self._language.name in ("C", "Rust") and (
            bare := _SUFFIXED.fullmatch(text.replace("'", ""))
        ):
            text = bare[1]
            # A leading zero means octal in C. Up to 7 that changes nothing.
            if self._language.name == "C" and re.fullmatch("0[0-7]+", text) and int(text, 8) > 7:
                text = "0o" + text[1:]
        return replace(token, text=text)

    def node(self, name: str, line: int) -> Node:
        """Parse the value as nested lists, and refuse an expression.

        Messages give its name and line.
        """
        first = self._value[0] if self._value else None
        text, self._line = "", first.line if first else 0
        if first and len(self._value) == 1 and first.kind in ("group", "string"):
            text = "".join(self._text(first))
        if not text or _OPERATOR.search(re.sub(r'"[^"]*"', '""', text)):
            start = "".join(
                " " * each.is_spaced + each.text[:60] for each in islice(_spelt(self._written), 60)
            )
            raise InputError(
                f"{name} on line {line} is an expression, and code is never run: "
                f"{excerpt(' '.join(start.split()))}. Write out or save its values"
            )
        assert first is not None
        self._note_doubts(name, text)
        try:
            whole = close_up_numbers(text if first.kind == "group" else f"[{text}]")
            if self._language.name == "MATLAB" and whole.count("[") == 1 and '"' not in whole:
                whole = whole.replace(",", " ")  # which it allows to be mixed
            (item,) = outermost_lists(whole, first.line, self._request)
        except InputError as error:
            raise type(error)(f"{name} is not a plain list: {error}") from None
        return item.node

    def _note_doubts(self, name: str, text: str) -> None:
        request, language, keys = self._request, self._language.name, self._keys
        if self._constructors:
            request.warn(
                f"{listed(sorted(self._constructors))} is taken for a constructor, and is not run: "
                f"check that it leaves the entries of {name} as they are"
            )
        for constructor, is_sure in self._pairs.items():
            note = f"{constructor}(a, b) is read as the complex number a + bi, and is not run"
            (request.assume if is_sure else request.warn)(note)
        side_by_side = {"MATLAB": r"\][ ,]*\[", "Julia": r"\] *\["}.get(language)
        if side_by_side and text[0] == "[" and re.search(side_by_side, text):
            request.warn(f"the lists in {name} are read as rows, though {language} would join them")
        if len(set(keys)) < len(keys):
            raise InputError(f"{name} is a dict in which a key repeats")
        note = (
            f"the values of {name} are read in the order of the file, with the keys {listed(keys)}"
        )
        if not all(key.isdigit() for key in keys):
            request.warn(f"{note}: check that each is a member")
        elif keys:
            request.assume(note)

    def _text(self, token: Token) -> Iterator[str]:
        """Write a token as `outermost_lists` reads it, keeping it on its line of the file."""
        if token.kind == "string":
            # What no sequence holds becomes a question mark, and is refused if it is ever read.
            yield '"' + (re.sub(r"[^\w+/-]", "?", token.text) or "?") + '"'
        elif token.kind == "break":  # the form feed keeps a line from being blank
            yield "\n\f" * (token.line + 1 - self._line)
            self._line = max(self._line, token.line + 1)
        elif token.kind != "group":
            yield " " * token.is_spaced + token.text
        else:
            yield " " * token.is_spaced + token.text
            items = self._entries(token)
            has_rows = token.text == "[" and self._has_rows(items)
            for each in items:
                yield ";" * (has_rows and each.kind == "break")
                yield from self._text(each)
            yield token.quote

    def _has_rows(self, items: list[Token]) -> bool:
        """Tell whether a line break ends a row, as in MATLAB's brackets and in Julia's without
        commas.
        """
        name = self._language.name
        is_matrix = name == "MATLAB" or (name == "Julia" and all("," not in t.text for t in items))
        # One letter for each token: b for a line break, g for a group.
        layout = "".join(each.kind[0] for each in items).strip("b")
        return is_matrix and "b" in layout and "g" not in layout

    def _entries(self, group: Token) -> list[Token]:
        """Return what a group holds, without the keys of a dict or the second braces of a
        std::array.
        """
        filled = [each for each in group.items if each.kind != "break" and each.text != ","]
        is_array = self._language.name == "C" and not (
            self._is_indexed or "vector" in self._declared
        )
        is_doubled = is_array and [each.text for each in (group, *filled[:2])] == ["{", "{"]
        items = filled[0].items if is_doubled else group.items
        has_colons = group.text == "{" and self._language.name != "MATLAB"
        kept: list[Token] = []
        for at, each in enumerate(items):
            is_mark = each.kind == "sign" and (
                each.text == "=>" or (each.text == ":" and has_colons)
            )
            if each.text == "=" and kept and kept[-1].text == "[":  # C's {[0] = …}
                self._keys.append("".join(part.text for part in kept.pop().items))
                is_entry = at + 1 < len(items) and items[at + 1].kind in ("number", "run")
                if is_entry and self._keys[-1] != str(sum(t.text.count(",") for t in kept)):
                    raise InputError(f"line {each.line} sets entries out of order: write them out")
            elif is_mark and kept and kept[-1].kind in ("number", "string", "name"):
                self._keys.append(kept.pop().text)
            else:
                kept.append(each)
        return kept


def _spelt(tokens: list[Token]) -> Iterator[Token]:
    for token in tokens:
        yield token
        if token.kind == "group":
            yield from (*islice(_spelt(token.items), 60), Token("sign", token.quote, token.line))
