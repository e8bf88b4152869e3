"""Times cases side by side, and ends with each one's ratio to the first of its group."""

from collections import defaultdict

import pytest

_seconds = defaultdict(dict)
_remarks = defaultdict(dict)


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


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("best time, and times faster than the first of each group")
    for group, cases in _seconds.items():
        terminalreporter.line(group)
        first = next(iter(cases.values()))
        for name, seconds in cases.items():
            figures = f"{seconds:10.4f} s {first / seconds:9.2f}×"
            terminalreporter.line(f"    {name:24}{figures}  {_remarks[group][name]}")
