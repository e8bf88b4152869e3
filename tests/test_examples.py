"""The notebook runs. `python tests/test_examples.py` refreshes its outputs."""

import re
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

TOUR = Path(__file__).parents[1] / "examples" / "tour.ipynb"


def executed(folder):
    """Run the notebook in this folder, and return it with its new outputs."""
    notebook = nbformat.read(TOUR, as_version=4)
    resources = {"metadata": {"path": str(folder)}}
    return NotebookClient(notebook, resources=resources, record_timing=False).execute()


def shown(notebook):
    """For each value that a cell shows: its formats, and the verdicts in its table."""
    values = [
        out.data for cell in notebook.cells for out in cell.get("outputs", []) if "data" in out
    ]
    verdict = r"attained|below|violated|undecided"
    return [(sorted(data), re.findall(verdict, data.get("text/html", ""))) for data in values]


def test_the_notebook_runs_and_shows_the_kept_tables_and_figures(tmp_path):
    kept = shown(nbformat.read(TOUR, as_version=4))
    assert shown(executed(tmp_path)) == kept
    assert {"text/html", "image/png"} <= {name for formats, _ in kept for name in formats}


def test_the_kept_notebook_is_small_and_names_no_machine():
    text = TOUR.read_text("utf-8")
    assert len(text) < 300_000
    assert not re.search(r"Recorded by|[ '\">]/(home|tmp|Users|var)/|\.venv", text)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        nbformat.write(executed(scratch), TOUR)
