import os
import subprocess

import pytest
from processes import python

SCRIPT = """
import os, sys
from qcss_verify.reporting.plots.files import save_figure
import matplotlib
from matplotlib.figure import Figure

matplotlib.rcParams.update({"font.size": 31, "text.usetex": True})
before = matplotlib.rcParams.copy()

def draw():
    figure = Figure()
    figure.text(0, 0, "$\\\\nope{$")
    return figure

save_figure(draw, sys.argv[1])
assert dict.items(matplotlib.rcParams) == dict.items(before)
assert "matplotlib.pyplot" not in sys.modules
print(os.environ["MPLBACKEND"], dict.get(matplotlib.rcParams, "backend") == "pdf")
"""


@pytest.mark.parametrize("backend", ["module://matplotlib_inline.backend_inline", "pdf"])
def test_a_figure_is_saved_whatever_mplbackend_says_and_changes_no_setting(tmp_path, backend):
    run = subprocess.run(
        [*python(SCRIPT), tmp_path / "a.png"],
        env=os.environ | {"MPLBACKEND": backend},
        capture_output=True,
        text=True,
    )
    assert run.stdout.split() == [backend, str(backend == "pdf")], run.stderr
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
