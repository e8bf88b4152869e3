"""Sweeps on a real Dask scheduler and worker processes, all on 127.0.0.1."""

import re
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import dask
import psutil
import pytest
from distributed import Client
from sweep_support import (
    BUILDERS,
    SMALL,
    TILED,
    answers,
    count,
    plain_answers,
    process,
    sweep_command,
    sweep_process,
    wait_until,
)

import qcss_verify as qv
from qcss_verify.sweeps import waiting
from qcss_verify.sweeps.cluster import connection, dispatch
from qcss_verify.sweeps.storage.store import read_records
from qcss_verify.sweeps.waiting import Deadline

LOCAL = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
LAUNCH = """
import os, sys
def stay_local(event, details):
    if event in ("socket.bind", "socket.connect") and details[1][0] != "127.0.0.1":
        os._exit(99)
sys.addaudithook(stay_local)
{setup}
from distributed.cli.dask_{role} import main
main()
"""
# Logs each tile with its threads. The worker that removes the file `trap` hangs in that tile.
WATCHED_WORKER = """
import time
from contextlib import suppress
from qcss_verify.correlation.passes.maxima import Maxima
real = Maxima.run
def run(stage, index, workspace):
    with open(f"tiles/{os.getpid()}", "a") as log:  # Windows loses lines of a shared file
        print(os.getpid(), index, workspace.threads, file=log)
    with suppress(FileNotFoundError):
        os.rename(f"trap-{index}", f"caught-{os.getpid()}")
        time.sleep(90)
    return real(stage, index, workspace)
Maxima.run = run
"""
TILED_IN_PYTHON = {"rows": 10, "q": 243, "K": 2, "symmetry": False, "memory": "600KiB"}


class Site:
    """A scheduler, and the workers that tests add to it. They work in a folder of their own."""

    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        self.file = folder / "scheduler.json"
        (folder / "tiles").mkdir()
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", self.file)
        wait_until(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        self.client = stack.enter_context(Client(scheduler_file=self.file, set_as_default=False))
        self.address = self.client.scheduler.address
        self._workers = []

    def _start(self, role, *words, setup=""):
        script = LAUNCH.format(role=role, setup=setup)
        settings = {"cwd": self.folder, "stderr": subprocess.DEVNULL}
        return self._stack.enter_context(process(script, *words, *LOCAL, **settings))

    @property
    def workers(self):
        return [each for each in self._workers if each.poll() is None]

    def staff(self, number, setup=WATCHED_WORKER, options=()):
        """Start or kill workers until there are this many."""
        for worker in self.workers[number:]:
            worker.kill()
            worker.wait()
        words = [self.address, "--no-nanny", "--nthreads", 1, "--local-directory", self.folder]
        while len(self.workers) < number:
            self._workers.append(self._start("worker", *words, *options, setup=setup))
        wait_until(lambda: len(self.client.nthreads()) == number)

    def tiles(self):
        logs = (self.folder / "tiles").iterdir()
        lines = [line for log in logs for line in log.read_text().splitlines()]
        return [tuple(map(int, line.split())) for line in lines]

    def caught(self):
        """The worker that hangs in a trap."""
        [mark] = wait_until(lambda: list(self.folder.glob("caught-*")))
        mark.unlink()
        return next(each for each in self.workers if mark.name == f"caught-{each.pid}")


@pytest.fixture(scope="module")
def shared_site(tmp_path_factory):
    with ExitStack() as stack:
        yield Site(tmp_path_factory.mktemp("site"), stack)


@pytest.fixture
def site(shared_site):
    shared_site.staff(2)
    for log in (shared_site.folder / "tiles").iterdir():
        log.write_text("")
    return shared_site


@pytest.fixture
def db(tmp_path):
    return tmp_path / "results.db"


@pytest.fixture
def all_are_long(monkeypatch):
    monkeypatch.setattr(dispatch, "WHOLE_SECONDS", 0)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(waiting, "QUIET_SECONDS", 0)
    monkeypatch.setattr(dispatch, "CENSUS_INTERVAL", 0.05)


@contextmanager
def frozen(child):
    if not hasattr(signal, "SIGSTOP"):
        pytest.skip("needs POSIX signals")
    child.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        child.send_signal(signal.SIGCONT)


@contextmanager
def in_background(**keywords):
    with ThreadPoolExecutor(1) as pool:
        yield pool.submit(qv.sweep, **keywords, budget="90s")


def test_every_port_is_on_the_loopback_interface(site):
    if psutil.WINDOWS and not psutil.Process(site.scheduler.pid).net_connections():
        pytest.skip("Wine does not list the sockets of another process")
    for child in (site.scheduler, *site.workers):
        sockets = psutil.Process(child.pid).net_connections()
        listening = [each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN]
        assert listening == ["127.0.0.1"] * 2  # Dask's own protocol, and HTTP


@pytest.mark.parametrize("way", ["address", "file"])
def test_small_cases_go_to_the_workers_whole(site, db, way):
    result = sweep_command(db, *SMALL, "--scheduler", getattr(site, way))
    assert result.exit_code == 0
    assert answers(db) == plain_answers(*SMALL)
    assert {pid for pid, _, _ in site.tiles()} == {worker.pid for worker in site.workers}
    assert len(site.tiles()) == len(answers(db))


def test_the_tiles_of_one_case_are_spread_within_each_workers_threads(site, db, all_are_long):
    # At this q the ties take a tiled pass of their own.
    assert qv.sweep(**TILED_IN_PYTHON | {"q": 169}, db=db, scheduler=site.client).measured == 1
    assert answers(db) == plain_answers(10, "q=169", *TILED[2:])
    pids, indices, threads = zip(*site.tiles(), strict=True)
    assert set(pids) == {worker.pid for worker in site.workers}
    assert (sorted(indices), set(threads)) == (list(range(len(indices))), {1})
    assert site.client.status == "running"


def test_every_stage_runs_on_workers_and_repeats_change_nothing(
    site, db, all_are_long, monkeypatch
):
    real = dispatch.Cluster._tiles
    monkeypatch.setattr(dispatch.Cluster, "_tiles", lambda *given: real(*given[:-1], given[-1] * 2))
    words = [3, 5, 10, "q=27", "K=2", "--exact", "--memory", "1MiB"]
    assert sweep_command(db, *words, "--scheduler", site.address).exit_code == 0
    assert answers(db) == plain_answers(*words)


def test_a_case_with_doppler_shifts_is_split_into_tiles(site, db, all_are_long):
    words = ["doppler-affine", "q=9", "--no-symmetry", "--memory", "256KiB"]
    assert sweep_command(db, *words, "--scheduler", site.address).exit_code == 0
    assert answers(db) == plain_answers(*words)
    [record] = read_records(db)
    assert (record.result["doppler"], record.result["verdict"]) == (8, "attained")
    assert len({index for _, index, _ in site.tiles()}) > 1


def test_a_whole_case_that_proves_long_is_split(site, db, monkeypatch):
    monkeypatch.setattr(dispatch, "PATIENCE", 0)
    qv.sweep(**TILED_IN_PYTHON, db=db, scheduler=site.client)
    assert answers(db) == plain_answers(*TILED)
    assert "with Dask workers" in read_records(db)[0].machine


@pytest.mark.parametrize("split", [False, True])
def test_a_users_family_travels_with_its_helpers(site, db, tmp_path, monkeypatch, split):
    """The workers run in another folder, and so have neither file."""
    (tmp_path / f"chirps_{split}.py").write_text("def cube(t):\n    return t**3\n")
    (tmp_path / "mine.py").write_text(
        f"import numpy as np, qcss_verify as qv, chirps_{split} as chirps\n"
        '@qv.family(shape=("p", 1, "p"), alphabet="p", claim="= sqrt(p)", where="p >= 5")\n'
        "def alltop(p, members):\n"
        "    return chirps.cube(np.arange(p)) + members[:, None] * np.arange(p)\n"
    )
    if split:
        monkeypatch.setattr(dispatch, "WHOLE_SECONDS", 0)
    summary = qv.sweep(f"{tmp_path}/mine.py:alltop", p="5..11", db=db, scheduler=site.client)
    assert summary.verdicts == {"attained": 3} and site.tiles()


def test_bad_builders_fail_alone_and_leave_the_workers_alive(site, db):
    rows = [f"{BUILDERS}:{name}" for name in ("crashes", "hangs", "cached", "pooled")]
    summary = qv.sweep(rows, p="7..13", db=db, scheduler=site.client, builder_timeout=1.5)
    failures = {each.failure.split(": ")[1][:30] for each in read_records(db) if each.failure}
    assert failures == {"crashes at p=11 crashed Python", "hangs at p=11 did not return w"}
    assert summary.verdicts == {"attained": 10} and len(site.workers) == 2


@pytest.mark.parametrize("split", [False, True])
def test_a_worker_that_builds_other_entries_is_refused(site, db, request, split):
    if split:
        request.getfixturevalue("all_are_long")
    assert qv.sweep(f"{BUILDERS}:seeded_by_process", M=9, db=db, scheduler=site.client).failed == 1
    assert (
        "seeded_by_process returned different entries on the worker" in read_records(db)[0].failure
    )


def test_a_case_that_kills_its_workers_does_not_fail_its_batch(site, db, monkeypatch):
    real, batches = dispatch.Cluster._collect, []

    def collect(cluster, task, finished):
        batch = [job.case.params["N"] for job in cluster._whole[task]]
        with monkeypatch.context() as patch:
            if 9 in batch:
                batches.append(batch)
                patch.setattr(cluster, "_answer", lambda future: 1 / 0)
            real(cluster, task, finished)

    monkeypatch.setattr(dispatch.Cluster, "_collect", collect)
    summary = qv.sweep(17, N="3..15", db=db, scheduler=site.client)
    assert (summary.measured, summary.failed) == (6, 1) and len(batches[0]) > 1


@pytest.mark.parametrize("tiled", [True, False])
def test_killing_a_worker_midway_changes_no_result(site, db, monkeypatch, tiled):
    monkeypatch.setattr(dispatch, "WHOLE_SECONDS", 0 if tiled else 1e9)
    (site.folder / "trap-30").touch()
    with in_background(**TILED_IN_PYTHON, db=db, scheduler=site.client) as sweep:
        site.caught().kill()
        assert sweep.result().complete
    assert answers(db) == plain_answers(*TILED)
    assert [index for _, index, _ in site.tiles()].count(30) == 2


def test_a_failure_on_a_worker_is_recorded_and_the_sweep_goes_on(site, db, all_are_long):
    logs = (site.folder / "tiles").rename(site.folder / "away")  # so that every tile fails
    try:
        summary = qv.sweep(10, q=[9, 25], K=2, db=db, scheduler=site.client)
    finally:
        logs.rename(site.folder / "tiles")
    assert (summary.failed, summary.complete) == (2, True)
    assert all("FileNotFoundError" in each.failure for each in read_records(db))


def test_a_frozen_worker_is_named_and_its_tasks_go_to_another(
    site, db, impatient, monkeypatch, caplog
):
    monkeypatch.setattr(dispatch, "SILENCE", 1.5)
    monkeypatch.setattr(connection, "_CHECK_SECONDS", 0)
    with frozen(site.workers[0]):
        assert qv.sweep(10, q="5..29", K="2..4", db=db, scheduler=site.client, budget=60).complete
    assert answers(db) == plain_answers(*SMALL)
    assert re.search(r"Waiting for the worker at tcp:\S+, which does not answer", caplog.text)


def test_workers_that_return_nothing_are_named(site, db, monkeypatch, caplog):
    monkeypatch.setattr(dispatch, "_SILENCE_SECONDS", 0)
    (site.folder / "trap-30").touch()
    with in_background(**TILED_IN_PYTHON, db=db, scheduler=site.client) as sweep:
        worker = site.caught()
        wait_until(lambda: "which have returned nothing" in caplog.text)
        worker.kill()
        assert sweep.result().complete


def test_a_scheduler_that_cannot_be_reached(db, tmp_path):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        deaf.bind(("127.0.0.1", 0))
        result = sweep_command(db, *SMALL, "--scheduler", "tcp://{}:{}".format(*deaf.getsockname()))
    assert (result.exit_code, db.exists()) == (2, False)
    assert "cannot reach a Dask scheduler" in result.stderr
    (tmp_path / "other.json").write_text("[]")
    for scheduler in ("", tmp_path / "other.json", 8786):
        with pytest.raises(ValueError, match="scheduler file"):
            qv.sweep(10, q=9, db=db, scheduler=scheduler)


def test_a_frozen_scheduler_is_named_and_the_budget_holds(shared_site, db, monkeypatch, caplog):
    # With no quiet time, a wait is named before the freeze, and then not again while it lasts.
    monkeypatch.setattr(waiting, "QUIET_SECONDS", 1)
    monkeypatch.setattr(connection, "_CLOSE_SECONDS", 0.2)
    clock = SimpleNamespace(monotonic=time.monotonic)
    monkeypatch.setattr(waiting, "time", clock)
    site = shared_site
    site.staff(0)
    with in_background(rows=10, q=9, db=db, scheduler=site.address) as sweep:
        wait_until(db.exists)
        with frozen(site.scheduler):
            wait_until(
                lambda: "Waiting for the Dask scheduler, which does not answer" in caplog.text
            )
            assert not sweep.done()
            clock.monotonic = lambda: time.monotonic() + 90  # the budget is spent
            assert not sweep.result(timeout=20).complete
            with pytest.raises(ValueError, match="no answer within the budget"):
                qv.sweep(10, q=9, db=db, scheduler=site.address, budget=0.3)


def test_a_workers_memory_limit_caps_its_memory_and_a_pause_is_named(
    shared_site, db, impatient, all_are_long, caplog
):
    def inflate(dask_worker, size):
        dask_worker.monitor.get_process_memory = lambda: size

    def memories():
        from qcss_verify.sweeps.cluster import worker

        return [each.memory for each in worker._kept.values()]

    site = shared_site
    site.staff(0)
    site.staff(1, options=["--memory-limit", "500MiB"])
    site.client.run(inflate, size=450 * 2**20)
    wait_until(
        lambda: (
            site.client.run(lambda dask_worker: dask_worker.status.name)
            == dict.fromkeys(site.client.nthreads(), "paused")
        )
    )
    with in_background(rows=10, q=343, K=2, db=db, scheduler=site.client) as sweep:
        wait_until(lambda: "paused near its memory limit of 500 MiB" in caplog.text)
        site.client.run(inflate, size=0)
        assert sweep.result().measured == 1
    assert "lowers --memory to 16 MiB" in caplog.text
    assert list(site.client.run(memories).values()) == [[16 * 2**20]]
    site.staff(0)


def test_a_worker_without_the_package_is_refused_when_it_joins_late(shared_site, db):
    site = shared_site
    site.staff(0)
    with in_background(rows=10, q=9, db=db, scheduler=site.client) as sweep:
        wait_until(db.exists)
        site.staff(1, setup="sys.modules['qcss_verify'] = None")
        with pytest.raises(ValueError, match=r"tcp://\S+ is refused: it has no qcss-verify"):
            sweep.result()
    site.staff(0)


def test_without_workers_a_sweep_waits_until_its_budget_ends(shared_site, db, impatient):
    shared_site.staff(0)
    result = sweep_command(db, *SMALL, "--scheduler", shared_site.address, "--budget", "1s")
    assert (result.exit_code, "Out of time: 0 measured" in result.stdout) == (0, True)
    assert "Waiting for Dask workers to join" in result.stderr


def test_a_worker_of_another_version_is_refused_whenever_it_joins(shared_site, db):
    site, refusal = shared_site, r"tcp://127\.0\.0\.1:\d+ is refused: it has qcss-verify 9\.9"
    site.staff(0)
    with in_background(rows=10, q=9, db=db, scheduler=site.client) as sweep:
        wait_until(db.exists)
        site.staff(1, setup="from qcss_verify.sweeps import run_case; run_case.__version__ = '9.9'")
        with pytest.raises(ValueError, match=refusal):
            sweep.result()
    assert read_records(db) == []
    db.unlink()
    result = sweep_command(db, *SMALL, "--scheduler", site.address)
    site.staff(0)
    assert (result.exit_code, db.exists()) == (2, False)
    assert re.search(refusal, result.stderr)


def test_a_lost_scheduler_ends_the_sweep_and_its_tiles_are_kept(tmp_path, db):
    with ExitStack() as stack:
        site = Site(tmp_path, stack)
        site.staff(1)
        (tmp_path / "trap-30").touch()
        setup = "from qcss_verify.sweeps.cluster import dispatch; dispatch.WHOLE_SECONDS = 0"
        with sweep_process(db, *TILED, "--scheduler", site.address, setup=setup) as sweep:
            site.caught()
            site.client.close()
            site.scheduler.kill()
            _, errors = sweep.communicate(timeout=60)
    assert (sweep.returncode, "Traceback" in errors) == (3, False)
    assert "scheduler was lost" in errors
    assert read_records(db) == []
    assert count(db, "checkpoints") > 0
    assert sweep_command(db, *TILED).exit_code == 0
    assert answers(db) == plain_answers(*TILED)


def test_a_scheduler_file_that_is_still_to_be_written_is_awaited(tmp_path, monkeypatch):
    path = tmp_path / "scheduler.json"
    contents = iter(["", '{"address": "tcp://127.0.0.1:8786"}'])
    clock = SimpleNamespace(sleep=lambda _: path.write_text(next(contents)))
    monkeypatch.setattr(connection, "time", clock)
    assert connection._address_of(path, Deadline(None)) == "tcp://127.0.0.1:8786"


def test_each_worker_runs_every_round_of_a_design(site, caplog):
    found = qv.design(9, 2, 20, 4, steps=200, seed=1, scheduler=site.address)
    assert (found.steps, found.found_by) == (400, "search") and not caplog.records
    site.staff(0)
    assert qv.design(9, 2, 20, 4, steps=200, scheduler=site.client).steps == 200
    assert "so it runs here" in caplog.text
