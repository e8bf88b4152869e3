"""What the format tests share: files in a scratch folder, and sets to put in them."""

import json
import shlex
import tempfile
from pathlib import Path

import click
import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from qcss_verify import QCSS
from qcss_verify.cli.source_options import source_options
from qcss_verify.errors import InputError
from qcss_verify.formats.core.request import READING_FLAGS
from qcss_verify.formats.reading import read

INPUTS = Path(__file__).parents[1] / "formats/inputs"
CASES = [json.loads(line) for line in (INPUTS / "expected.jsonl").read_text("utf-8").splitlines()]


@click.command()
@click.option("--kind", default="periodic")
@click.option("--zone", type=int)
@source_options
def _parse(kind, zone, flags):
    return kind, zone, {name: flags[name] for name in (*READING_FLAGS, "select")}


def parsed_flags(case):
    """The kind, the zone and the keywords of `read` that a line of expected.jsonl asks for."""
    return _parse.main(shlex.split(case["flags"]), standalone_mode=False)


def read_content(content, name="set.txt", **options):
    """Read text or bytes as a file. It needs no fixture, so Hypothesis can repeat it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)


def entries(content, name="set.txt", **options):
    return read_content(content, name, **options).qcss.exponents.tolist()


def refusal(content, name="set.txt", **options):
    with pytest.raises(InputError) as caught:
        read_content(content, name, **options)
    return str(caught.value)


def mentions(notes, words):
    return any(words in note for note in notes)


def assert_same(found, expected):
    assert (found.shape, found.alphabet) == (expected.shape, expected.alphabet)
    assert np.array_equal(found.exponents, expected.exponents)


@st.composite
def sets(draw, alphabets=(1, 2, 3, 4, 9, 12, 2000), least=(1, 1, 1), most=(4, 3, 12)):
    alphabet = draw(st.sampled_from(alphabets))
    shape = tuple(draw(st.integers(low, high)) for low, high in zip(least, most, strict=True))
    return QCSS(draw(arrays(np.int32, shape, elements=st.integers(0, alphabet - 1))), alphabet)
