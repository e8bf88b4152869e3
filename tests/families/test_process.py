"""A user's file runs as it does under `python mine.py`, and cannot disturb its caller."""

import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from builders import alltop, changes_folder, family
from commands import run
from processes import python
from sweep_support import BUILDERS, wait_until

import qcss_verify as qv
from qcss_verify.families.resolve import resolve

pytestmark = pytest.mark.usefixtures("in_empty_folder")
COMMAND = "from qcss_verify.cli.start import start; start()"
COMPILED = """import numba, numpy as np, qcss_verify as qv
@numba.njit("i8[:](i8)", cache=True)
def ramp(p): return np.arange(p)
@numba.njit(cache=True)
def cubes(p): return np.arange(p) ** 3
@qv.family(shape=("p", 1, "p"), alphabet="p", claim="= sqrt(p)")
def compiled(p): return cubes(p) + np.outer(ramp(p), ramp(p))
if __name__ == "__main__":
    print(compiled(5)[0, 2], len(cubes.stats.cache_hits), len(ramp.stats.cache_hits))
"""


@pytest.mark.parametrize("name", ["pooled", "spawned", "cached"])
def test_pools_and_caches_work(name):
    assert qv.verify(f"{BUILDERS}:{name}", p=7).verdict == "attained"


def test_numbas_cache_serves_the_users_own_script_too():
    Path("my-file.v2.py").write_text(COMPILED)
    assert qv.verify("my-file.v2.py", p=7).verdict == "attained"
    assert subprocess.check_output([sys.executable, "my-file.v2.py"], text=True) == "8 1 1\n"


def test_output_and_a_change_of_folder_stay_in_its_process(capfd):
    outcome = run("verify", f"{BUILDERS}:prints", "p=7", "--json")
    assert json.loads(outcome.stdout)["M"] == 7 and "from another program" in outcome.stderr
    assert capfd.readouterr().out == ""
    run("verify", f"{BUILDERS}:changes_folder", "p=7", "--certificate", "c.zip")
    qv.verify(changes_folder, p=7)
    assert sorted(os.listdir()) == ["c.zip", "elsewhere"]


def test_a_crash_is_an_error_and_the_next_call_works():
    with pytest.raises(qv.InputError, match=r"line \d+: exits at p=11 ended Python, with .* 1"):
        qv.verify(f"{BUILDERS}:exits", p=11)
    assert qv.verify(f"{BUILDERS}:exits", p=13).verdict == "attained"


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signal on a closed pipe")
def test_a_hanging_builder_ends_with_a_killed_command():
    words = [*python(COMMAND), "verify", f"{BUILDERS}:hangs", "p=11"]
    with subprocess.Popen(words, stderr=subprocess.PIPE) as command:
        builder = psutil.Process(int(command.stderr.readline()))
        command.kill()
    wait_until(lambda: not builder.is_running() or builder.status() == psutil.STATUS_ZOMBIE)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_builder_in_a_thread_disturbs_neither_print_nor_a_fork(capsys):
    entered, leave, parent = threading.Event(), threading.Event(), os.getpid()

    @family
    def waits(p):
        entered.set()
        if os.getpid() == parent:
            leave.wait()
        return alltop(p)

    waits_case = resolve(waits, {"p": 5})
    from_file = qv.build(f"{BUILDERS}:cached", p=5)
    thread = threading.Thread(target=waits_case.build)
    thread.start()
    try:
        entered.wait()
        print("mine")
        if (child := os.fork()) == 0:
            is_right = waits_case.build() == qv.build(f"{BUILDERS}:cached", p=5) == from_file
            os._exit(0 if is_right else 1)
        start = time.monotonic()
        while (status := os.waitpid(child, os.WNOHANG))[0] == 0:
            if time.monotonic() - start > 30:
                os.kill(child, 9)
            time.sleep(0.02)
    finally:
        leave.set()
        thread.join()
    assert status[1] == 0 and capsys.readouterr().out == "mine\n"
    assert qv.build(f"{BUILDERS}:cached", p=5) == from_file


def test_other_entries_on_another_call_are_refused_by_name():
    assert "unseeded at M=9 returned different entries" in (
        run("verify", f"{BUILDERS}:unseeded", "M=9", "--plot", "p.png", code=2).stderr
    )
    generator = np.random.default_rng(0)

    @family
    def one_random_member(p, members):
        entries = alltop(p)
        entries[3] = generator.integers(p, size=p)
        return entries[members]

    with pytest.raises(qv.InputError, match="different entries for member 3"):
        qv.verify(one_random_member, p=11)


def test_a_plot_and_a_certificate_do_not_call_the_builder_again():
    Path("mine.py").write_text(
        "import numpy as np, qcss_verify as qv\n"
        "calls = iter(range(2))\n"
        '@qv.family(shape=("p", 1, "p"), alphabet="p", claim="p")\n'
        "def twice(p): return np.eye(p, dtype=int) + 0 * next(calls)\n"
    )
    run("verify mine.py p=5 --plot p.png --certificate c.zip")
