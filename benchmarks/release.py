"""An earlier release, taken from git and imported under another name, to be timed in turns."""

import importlib
import io
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

import pytest

COMMIT = "6d8f0a2"
_folder = tempfile.TemporaryDirectory()


@cache
def released():
    command = ["git", "-C", Path(__file__).parents[1], "archive", COMMIT, "qcss_verify", "kernels"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        pytest.skip(f"needs a clone that has {COMMIT}")
    folder = Path(_folder.name)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    package = (folder / "qcss_verify").rename(folder / "qcss_released")
    (folder / "kernels").rename(package / "kernels")
    sys.path.append(str(folder))
    return importlib.import_module(package.name)


def measured_by_release(exponents, alphabet, **options):
    return released().measure(released().QCSS(exponents, alphabet), **options)
