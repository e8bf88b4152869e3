"""The comment by which an exported CSV or LaTeX file states its alphabet and shape."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ... import limits
from ...errors import InputError, whole_number
from ...qcss import QCSS

_START = re.compile(r"qcss-verify exponents:([^\n]*)")
_FIELDS = re.compile(r"\s*alphabet=([0-9]{1,18})\s+shape=" + "x".join(["([0-9]{1,18})"] * 3))


@dataclass(frozen=True)
class Origin:
    """The family's row, such as 16 or "S3", and the parameters of an exported set."""

    row: int | str
    params: Mapping[str, int | list[int]]


@dataclass(frozen=True)
class Declaration:
    alphabet: int
    shape: tuple[int, int, int]
    line: int


def declaration_of(qcss: QCSS, origin: Origin | None) -> str:
    """The comment's text. It has no comma, so a spreadsheet keeps it in one cell."""
    text = f"qcss-verify exponents: alphabet={qcss.alphabet} shape={'x'.join(map(str, qcss.shape))}"
    if origin is None:
        return text
    row = re.sub(r"[^A-Za-z0-9_.:-]", "_", str(origin.row))  # it may hold a user's file name
    params = (f"{name}={value}".replace(",", "") for name, value in origin.params.items())
    return " ".join([text, f"row={row}", *params])


def find_declarations(text: str) -> list[Declaration]:
    found = []
    line, position = 1, 0
    for match in _START.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        fields = _FIELDS.match(match[1])
        if not fields:
            raise InputError(f"line {line} is damaged: it needs alphabet=Q shape=MxKxN")
        alphabet, M, K, N = (
            whole_number(f"each size on line {line}", int(size), least=1)
            for size in fields.groups()
        )
        limits.require_within_limits(M, K, N, alphabet)
        found.append(Declaration(alphabet, (M, K, N), line))
    return found
