"""Checkpoints and compiled kernels are tied to the code that made them, wherever it lies."""

from qcss_verify.kernels import compiling
from qcss_verify.sweeps import run_case


def test_a_change_in_a_nested_module_changes_both_digests(tmp_path, monkeypatch):
    monkeypatch.setattr(run_case, "files", lambda package: tmp_path)
    monkeypatch.setattr(compiling, "__file__", str(tmp_path / "compiling.py"))
    module = tmp_path / "correlation" / "passes" / "maxima.py"
    module.parent.mkdir(parents=True)
    for digest in (run_case.code_version.__wrapped__, compiling._source_digest.__wrapped__):
        module.write_text("old")
        before = digest()
        module.write_text("new")
        assert digest() != before
