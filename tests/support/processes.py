"""Running Python in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

# The search for cycles takes a quarter of a short process's time, as it starts and as it ends.
_QUICK = "import atexit, gc; gc.set_threshold(50_000); atexit.register(gc.freeze)\n"


def python(code):
    """The command that runs this code."""
    return [sys.executable, "-c", _QUICK + code]


def run_python(code, **environment):
    """What the code wrote to standard error. It must succeed."""
    done = subprocess.run(
        python(code),
        env=os.environ | environment,
        cwd=Path(__file__).parent,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stderr
