"""`describe`, beside its three measurements alone."""

from functools import partial

import pytest
from workloads import in_turns, random_set

import qcss_verify as qv

SETS = {
    "Random (1000, 3, 341)": lambda: qv.QCSS(random_set((1000, 3, 341), 4), 4),
    "Random (100, 1, 10230)": lambda: qv.QCSS(random_set((100, 1, 10230), 2), 2),
    "Random (2, 1, 100003)": lambda: qv.QCSS(random_set((2, 1, 100003), 2), 2),
    "Row 2, p=197": partial(qv.build, 2, p=197),
    "Row 9, q=256": partial(qv.build, 9, q=256),
    "Row 16, q=1024 K=3": partial(qv.build, 16, q=1024, K=3),
    "Row 17, N=23": partial(qv.build, 17, N=23),
}


@pytest.mark.parametrize("name", SETS)
def test_describe(timed, table_row, name):
    qcss, kinds = SETS[name](), ("periodic", "aperiodic", "odd")
    sides = {"describe": partial(qv.describe, qcss)}
    sides["three"] = lambda: [qv.measure(qcss, kind=kind).theta_max for kind in kinds]
    timed(name, "describe", sides["describe"], rounds=1, warm=False)
    seconds, results = in_turns(sides, rounds=2)
    assert [getattr(results["describe"], kind).theta_max for kind in kinds] == results["three"]
    cells = {"Three measurements, s": seconds["three"]}
    cells["`describe` over those"] = seconds["describe"] / seconds["three"]
    table_row("Describe", {"Set": name} | cells)
