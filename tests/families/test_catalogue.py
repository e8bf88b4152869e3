"""Finding a family whose name is mistyped."""

import re

import pytest

from qcss_verify.errors import InputError
from qcss_verify.families.catalogue import family_of


def refusal(row):
    with pytest.raises(InputError) as caught:
        family_of(row)
    return str(caught.value)


@pytest.mark.parametrize(
    ("word", "rows"),
    [
        ("kasami", ["large-kasami", "11", "12", "S6", "S7"]),
        ("Kasmi", ["11", "12", "S6", "S7", "large-kasami"]),
        ("gld", ["gold"]),
        ("zadoff", ["zadoff-chu"]),
    ],
)
def test_a_mistyped_family_gets_the_rows_that_are_spelt_or_named_so(word, rows):
    assert re.findall(r"(?:Did you mean|\) or) (\S+) \(", refusal(word)) == rows


@pytest.mark.parametrize("word", ["19", "S12", "xyzzy"])
def test_a_row_that_is_like_no_other_gets_the_whole_list(word):
    message = refusal(word)
    assert "1..18" in message and "zadoff-chu" in message and "Did you mean" not in message
