"""The HTML tables in which a notebook shows results."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any, SupportsIndex, TypeVar

from .scope import PERIODIC

T = TypeVar("T")
_MOST_LINES = 20
# A column of these is left out where every line has the usual value.
_USUAL = {"kind": PERIODIC, "zone": None, "doppler": None, "proof": "exact"}
RESULT_KEYS = (
    *("row", "params", "M", "K", "N", "kind", "zone", "doppler"),
    *("claimed", "theta_max", "ratio", "verdict", "proof"),
)


def html_table(
    headings: Sequence[str] = (),
    lines: Iterable[Sequence[object]] = (),
    remarks: Iterable[tuple[str, object]] = (),
) -> str:
    """Write a table. Each remark is a label and a text that spans the other columns."""
    left = 'style="text-align: left"'
    wide = f'colspan="{len(headings) - 1}" {left}' if len(headings) > 2 else left
    rows = ["".join(f"<th>{escape(each)}</th>" for each in headings)] if headings else []
    rows += ["".join(f"<td>{escape(_cell(each))}</td>" for each in line) for line in lines]
    rows += [
        f"<th {left}>{escape(label)}</th><td {wide}>{escape(str(text))}</td>"
        for label, text in remarks
    ]
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"


def _cell(value: object) -> str:
    if isinstance(value, Mapping):
        return " ".join(f"{name}={each}" for name, each in value.items())
    # Ten digits tell a measured value from a claim in all but the closest cases.
    return "–" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def short_table(
    items: Sequence[T],
    keys: Sequence[str],
    remarks: Iterable[tuple[str, object]] = (),
) -> str:
    """Write a table of these keys or attributes of the first items, and say how many are left."""
    records: list[Any] = [each if isinstance(each, Mapping) else vars(each) for each in items]
    first, rest = records[:_MOST_LINES], records[_MOST_LINES:]
    # A violation must not be hidden behind the cut.
    first += [each for each in rest if each.get("verdict") == "violated"][:_MOST_LINES]
    more = [("…", f"and {len(items) - len(first):,} more")] if len(first) < len(items) else []
    columns = [key for key in keys if key not in _USUAL or _varies(key, records)]
    lines = ([each.get(key) for key in columns] for each in first)
    return html_table(columns if items else (), lines, [*more, *remarks])


def _varies(key: str, records: Iterable[Mapping[str, Any]]) -> bool:
    return any(each.get(key) != _USUAL[key] for each in records)


class TableList(list[T]):
    """A list that a notebook shows as a short table. It is copied and pickled as a plain list."""

    def __init__(self, items: Iterable[T] = (), keys: Sequence[str] = ()) -> None:
        super().__init__(items)
        self._keys = keys

    def _repr_html_(self) -> str | None:
        return short_table(self, self._keys) if self and self._keys else None

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Callable[..., Any], tuple[list[T]]]:
        return list, (list(self),)
