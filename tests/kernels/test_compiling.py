"""The disk cache is an aid, and never a need."""

import logging
from types import SimpleNamespace

import numba
import pytest
from numba.core import serialize
from numba.core.compiler import CompileResult
from processes import run_python

from qcss_verify.kernels import compiling


def doubled(x):
    return 2 * x


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "_cache_folder", lambda: tmp_path)
    return tmp_path


def loaded_from_disk():
    function = compiling.compiled(doubled)
    assert function(21) == 42
    return bool(function.stats.cache_hits)


def test_code_is_kept_and_a_damaged_file_is_replaced(folder):
    assert [loaded_from_disk(), loaded_from_disk()] == [False, True]
    [file] = folder.iterdir()
    file.write_bytes(file.read_bytes()[:-9])
    assert [loaded_from_disk(), loaded_from_disk()] == [False, True]


@pytest.mark.parametrize("internal", [(CompileResult, "_rebuild"), (serialize, "dumps")])
def test_a_numba_without_the_internals_compiles_every_time(folder, monkeypatch, internal):
    monkeypatch.setattr(*internal, None)
    assert [loaded_from_disk(), loaded_from_disk()] == [False, False]


def test_a_numba_that_calls_its_cache_in_another_way_keeps_its_own():
    function = numba.njit(doubled)
    own = function._cache
    own.load_overload = lambda signature, context, flags: None
    assert compiling.cached(function)._cache is own


def test_without_a_home_nothing_is_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(compiling.os.path, "expanduser", lambda path: path)
    assert compiling._cache_folder.__wrapped__() is None
    assert list(tmp_path.iterdir()) == []


def test_compiling_says_every_few_seconds_how_far_it_is(folder, monkeypatch, caplog):
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr(compiling, "time", clock)
    monkeypatch.setattr(compiling, "_progress", compiling._CompilingProgress())
    with caplog.at_level(logging.INFO, "qcss_verify"):
        # The last kernel comes from the cache, and so is not counted.
        for now, name in zip((50, 51, 52, 53, 60, 70), "abcdea", strict=True):  # noqa: B007
            assert compiling.compiled(compiling.renamed(doubled, name))(21) == 42
    counts = [message for message in caplog.messages if "so far" in message]
    assert counts == ["Compiling: 3 kernels so far.", "Compiling: 5 kernels so far."]


def test_the_cache_is_used_and_a_damaged_one_is_mended(tmp_path):
    def compiles():
        code = """
import logging, qcss_verify as qv
logging.basicConfig(level=logging.INFO)
assert qv.measure(qv.QCSS([[0, 0, 0, 1], [0, 0, 1, 1]], 2), method="direct").theta_max == 4
"""
        return "Compiling" in run_python(code, NUMBA_CACHE_DIR=str(tmp_path))

    assert [compiles(), compiles()] == [True, False]
    for path in filter(lambda path: path.is_file(), tmp_path.rglob("*")):
        path.write_bytes(path.read_bytes()[:-100])
    assert [compiles(), compiles()] == [True, False]
