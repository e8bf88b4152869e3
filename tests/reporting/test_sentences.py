"""The conclusion of a report."""

import pytest
from report_support import failed, record, summary_of

from qcss_verify.reporting.sentences import conclusion

HELD = record(17, {"N": 5})
UNSETTLED = "No violation was found in row 17, but some cases have no verdict."


def concluded(*records):
    return conclusion(summary_of(records).rows)


@pytest.mark.parametrize(
    ("other", "sentence"),
    [
        (record(17, {"N": 7}), "The claim held in every case of row 17."),
        (record(17, {"N": 7}, 6.0, verdict="below"), "The claim held in every case of row 17."),
        (record(17, {"N": 7}, 8.0, verdict="violated"), "The claim is violated in row 17."),
        (
            record(17, {"N": 7}, proof="enclosure", upper=7 + 1e-9),
            "The claim held in row 17, but in some cases only to within a rounding error.",
        ),
        (record(17, {"N": 7}, verdict="undecided"), UNSETTLED),
        (record(17, {"N": 7}, kind="odd", verdict=None, claim=None, claimed=None), UNSETTLED),
        (failed(17, {"N": 7}, "lost"), UNSETTLED),
    ],
)
def test_a_claim_held_only_if_it_did_in_every_case(other, sentence):
    assert concluded(HELD, other).partition(" The claimed ratio")[0] == sentence


def test_each_row_is_named_once_and_violations_come_first():
    records = [record(1, {"n": 4}), record(2, {"p": 5}), record(3, {"q": 5})]
    records += [record(8, {"n": 4}, verdict="violated"), failed(8, {"n": 60}, "too large")]
    assert concluded(*records, failed(17, {"N": 7}, "lost")).partition(" The claimed ratio")[0] == (
        "The claim is violated in row 8. The claim held in every case of rows 1–3. "
        "No case of row 17 has a verdict."
    )


def test_only_a_claim_that_tends_to_the_bound_and_is_not_violated_is_called_optimal():
    records = [record(8, {"n": n}) for n in (4, 5)] + [record(17, {"N": N}) for N in (9, 27)]
    records += [record(15, {"p": p, "K": 2}, verdict="violated") for p in (5, 7)]
    assert concluded(*records).endswith(
        "The claimed ratio tends to 1 along a measured series of row 8."
    )


def test_only_the_papers_families_are_called_rows():
    assert concluded(record("gold", {"n": 5})).startswith("The claim held in every case of gold.")
