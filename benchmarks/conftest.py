"""Times cases side by side, and ends with their ratios and the tables of docs/performance.md."""

from collections import defaultdict
from statistics import geometric_mean

import pytest

_seconds = defaultdict(dict)
_remarks = defaultdict(dict)
_tables = defaultdict(list)


@pytest.fixture
def timed(benchmark):
    """Times a call after one untimed run. `scale` extends a time to a larger set."""

    def run(group, name, function, *, rounds=5, warm=True, scale=1.0, remark=None):
        benchmark.group = group
        value = benchmark.pedantic(function, rounds=rounds, warmup_rounds=int(warm))
        if benchmark.stats:
            seconds = _seconds[group][name] = benchmark.stats.stats.min * scale
            _remarks[group][name] = remark(value, seconds) if remark else ""
            benchmark.extra_info.update(seconds=seconds, remark=_remarks[group][name])
        return value

    return run


@pytest.fixture
def table_row():
    """Adds a dict of cells to the table with this title."""
    return lambda title, cells: _tables[title].append(cells)


def _markdown(rows):
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    shown = (
        [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in line] for line in lines
    )
    return [f"| {' | '.join(line)} |" for line in shown]


def _ranges(rows):
    """The least and the greatest of each column of figures, with the sets that have them."""
    for column in (name for name, cell in rows[0].items() if isinstance(cell, float)):
        ends = (pick(rows, key=lambda row, name=column: row[name]) for pick in (min, max))
        places = [
            f"{row[column]:.3g} at {', '.join(map(str, [*row.values()][:2]))}" for row in ends
        ]
        mean = geometric_mean(row[column] for row in rows)
        yield f"{column}: from {places[0]} to {places[1]}; geometric mean {mean:.3g}"


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("best time, and times faster than the first of each group")
    for group, cases in _seconds.items():
        terminalreporter.line(group)
        first = next(iter(cases.values()))
        for name, seconds in cases.items():
            figures = f"{seconds:10.4f} s {first / seconds:9.2f}×"
            terminalreporter.line(f"    {name:24}{figures}  {_remarks[group][name]}")
    for title, rows in _tables.items():
        terminalreporter.section(f"{title}: {len(rows)} rows")
        for line in (*_markdown(rows), "", *_ranges(rows)):
            terminalreporter.line(line)
