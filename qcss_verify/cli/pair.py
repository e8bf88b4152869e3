"""`check --pair`: one pair's correlation at each shift. It is printed as it is computed."""

import json
from collections.abc import Iterator
from math import isclose
from typing import Any

import numpy as np

from ..correlation.plan.options import Options
from ..correlation.profiles import ambiguity
from ..qcss import QCSS
from ..reporting.terminal.console import Terminal, number
from ..reporting.terminal.each_member import print_columns
from .common import echo

_BATCH = 4096  # lines that are held as Python objects at once


def _batches(qcss: QCSS, i: int, j: int, options: Options) -> Iterator[list[dict[str, float]]]:
    scope = options.scope
    for f, taus, R in ambiguity(qcss, i, j, options):
        shift = f / (scope.steps or 1) if scope.oversample else f
        columns: dict[str, np.ndarray] = {"f": np.full(len(taus), shift)} if scope.doppler else {}
        columns |= {"tau": taus, "real": R.real, "imag": R.imag, "magnitude": abs(R)}
        columns["phase"] = np.degrees(np.angle(R))
        for start in range(0, len(taus), _BATCH):
            parts = (each[start : start + _BATCH].tolist() for each in columns.values())
            yield [dict(zip(columns, row, strict=True)) for row in zip(*parts, strict=True)]


def write_pair(qcss: QCSS, i: int, j: int, options: Options) -> None:
    """Print the list as CSV."""
    for n, batch in enumerate(_batches(qcss, i, j, options)):
        if n == 0:
            echo(",".join(batch[0]))
        echo("\n".join(",".join(map(str, each.values())) for each in batch))


def print_with_pair(record: dict[str, Any], qcss: QCSS, i: int, j: int, options: Options) -> None:
    """Print a record as JSON, with the list under its last key, "pair"."""
    record = record | {"pair": {"i": i, "j": j, "values": []}}
    head, _, tail = json.dumps(record, indent=2, allow_nan=False).rpartition("[]")
    echo(head + "[", end="")
    for n, batch in enumerate(_batches(qcss, i, j, options)):
        echo("," * (n > 0) + ",".join(f"\n      {json.dumps(each)}" for each in batch), end="")
    echo("\n    ]" + tail)


def show_pair(qcss: QCSS, i: int, j: int, options: Options) -> None:
    """Print the list as a table: with signs if the correlation is real, and else with phases."""
    scope, terminal = options.scope.text, Terminal()
    terminal.print()
    terminal.labelled([("Pair", f"member {i} against member {j} ({scope})")])
    heads = {"f": "f", "tau": "tau"} if options.scope.doppler else {"tau": "tau"}
    is_real = not any(run.values.imag.any() for run in ambiguity(qcss, i, j, options))
    heads |= {"real": "R"} if is_real else {"magnitude": "|R|", "phase": "phase (deg)"}

    def rows() -> Iterator[tuple[str, ...]]:
        for batch in _batches(qcss, i, j, options):
            yield from (tuple(_signed(each[name]) for name in heads) for each in batch)

    print_columns(tuple(heads.values()), rows)


def _signed(value: float) -> str:
    """Write a number, as a whole one if only its last bits keep it from being whole.

    >>> _signed(-42.99999999999999), _signed(7655519.883783), _signed(12000096000096.0)
    ('-43', '7655519.883783', '12000096000096')
    """
    if isclose(value, round(value), rel_tol=2.0**-48):
        value = round(value)
    return "-" * (value < 0) + number(abs(value))
