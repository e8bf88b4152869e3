"""Numbers and ranges as users type them."""

import pytest

from qcss_verify.errors import InputError
from qcss_verify.spans import spans_of


def test_ranges_keep_their_order_and_take_powers():
    assert spans_of("q", "9, 2**3 .. 2^4,0") == [range(9, 10), range(8, 17), range(1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((text, "q takes whole numbers") for text in ("", "2,", "2-8", "-1", "2*3", "1..2..3")),
        ("8..2", "empty: write 2..8"),
        ("9**9999999999", "more than 18 digits"),
    ],
)
def test_bad_text_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        spans_of("q", text)
