"""Running Python in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path


def run_python(code, **environment):
    """What the code wrote to standard error. It must succeed."""
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | environment,
        cwd=Path(__file__).parent,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stderr
