"""What every reader returns, and what an exported file states about itself."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import limits
from ...errors import InputError, excerpt, whole_number
from ...qcss import QCSS
from .request import ReadRequest


@dataclass
class RawTable:
    """The numbers of a file as it holds them, before it is decided what they mean."""

    values: np.ndarray  # one sequence, rows of sequences, or M × K × N
    format: str = "text"
    lines: np.ndarray | None = None  # of a text: the line of each row
    decimals: int | None = None  # of a text: the decimal places printed
    alphabet: int | None = None  # as the file declares it
    are_exponents: bool = False  # the file says so, which rules out ±1 and complex values
    shape_is_declared: bool = False
    is_short: np.ndarray | None = None  # of each row, as `short_rows` gives it
    carriers: np.ndarray | None = None  # the d_k of a product, whose sequences the values are
    may_be_pages: bool = False  # MATLAB users stack matrices along the last axis
    # --select dropped rows before parsing, so the alphabet is inferred from only part of the file.
    rows_are_left_out: bool = False
    # Of a part: the table that it was taken from, and the flat position there of each entry.
    source: tuple["RawTable", np.ndarray] | None = None

    def part(self, positions: np.ndarray) -> "RawTable":
        """Take the entries at these flat positions.

        Messages still give their places in the file.
        """
        return replace(self, values=self.values.flat[positions], source=(self, positions))

    def reshape_rows(self, shape: Sequence[int]) -> None:
        """Arrange the rows in the given leading dimensions."""
        self.values = self.values.reshape(*shape, self.values.shape[-1])
        if self.lines is not None:
            self.lines = self.lines.reshape(shape)

    @property
    def last_digit(self) -> float:
        """How far the way in which it is written or stored can have moved an entry of size 1."""
        # A few roundings are allowed for, as in exp(2πi·k/A).
        stored = 8 * np.finfo(self.values.dtype if self.values.dtype.kind in "fc" else float).eps
        printed = 10.0**-self.decimals if self.decimals else 0.0
        return max(float(stored), 2.0**-49, printed)

    def require_finite(self) -> None:
        if self.values.dtype.kind in "fc" and not (finite := np.isfinite(self.values)).all():
            raise InputError(f"{self.first(~finite)}, and every entry must be a finite number")

    def first(self, faulty: np.ndarray) -> str:
        """Word the place and the value of the first marked entry, as the start of a sentence."""
        position = int(np.argmax(faulty))
        if self.source is None:
            return self._entry(position)
        whole, positions = self.source
        return whole._entry(positions.flat[position])

    def _entry(self, position: int) -> str:
        index = np.unravel_index(position, self.values.shape)
        value = self.values[index].item()
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
            value = int(value)
        if self.lines is None:
            place = f"the entry at index {[int(i) for i in index]} (counted from 0)"
        else:
            place = f"line {self.lines[index[:-1]]}, entry {index[-1] + 1}"
        return f"{place} is {'NaN' if value != value else excerpt(value)}"


def require_equal_lengths(
    lengths: Sequence[int], place: Callable[[int], str], unit: str = "entries"
) -> None:
    """Refuse ragged rows, naming the first that differs from the commonest length."""
    counts = Counter(lengths)
    if len(counts) > 1:
        usual = counts.most_common(1)[0][0]
        other = next(row for row, length in enumerate(lengths) if length != usual)
        raise InputError(
            f"ragged rows: {place(other)} has {lengths[other]} {unit}, "
            f"but {place(lengths.index(usual))} has {usual}. "
            + (_ON_HEADER if other == 0 else "")
            + "--select keeps the members that agree"
            + (_ON_PADDING if max(counts) - min(counts) == 1 and unit in _OF_ENTRIES else "")
        )


_OF_ENTRIES = ("entries", "characters")
_ON_HEADER = "If the first is a header, delete it or make it a comment. Otherwise "
_ON_PADDING = ". Rows that differ by one, as Turyn's do, are padded under --kind aperiodic"


def short_rows(lengths: Sequence[int], request: ReadRequest) -> np.ndarray | None:
    """Mark the rows that are one entry short, if there are some and they may be padded.

    A reader repeats the last entry of each, which is valid in any notation. That place is set to
    zero once the entries are known.
    """
    is_ragged = request.may_pad and max(lengths) - min(lengths) == 1 and min(lengths) > 1
    return np.array(lengths) < max(lengths) if is_ragged else None


# --- The comment by which an exported CSV or LaTeX file states its alphabet and shape.

_START = re.compile(r"qcss-verify exponents:([^\n]*)")
_FIELDS = re.compile(r"\s*alphabet=([0-9]{1,18})\s+shape=" + "x".join(["([0-9]{1,18})"] * 3))


@dataclass(frozen=True)
class Origin:
    """The family's row, such as 16 or "S3", and the parameters of an exported set."""

    row: int | str
    params: Mapping[str, int | list[int]]


@dataclass(frozen=True)
class Declaration:
    """The comment by which an exported CSV or LaTeX file states its alphabet and shape."""

    alphabet: int
    shape: tuple[int, int, int]
    line: int


def declaration_of(qcss: QCSS, origin: Origin | None) -> str:
    """Write that comment. It has no comma, so a spreadsheet keeps it in one cell."""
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
