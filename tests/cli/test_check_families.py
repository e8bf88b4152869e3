"""`qcss-verify verify`."""

import re

import pytest
from commands import ROW_16, assert_is_brief, parsed, run, shown

from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.resolve import first_cases
from qcss_verify.reporting.terminal.console import interval

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def test_verify_shows_what_its_json_holds():
    result, text = parsed("verify", *ROW_16), shown("verify", *ROW_16, "--verbose")
    assert [result[key] for key in ("row", "M", "K", "N", "alphabet")] == [16, 15, 3, 5, 30]
    assert (result["theta_max"], result["verdict"]) == (pytest.approx(4), "attained")
    for part in (
        "Set 15 members, each of 3 sequences of length 5; alphabet 30",
        "Verdict attained",
        interval(result["lower"], result["upper"]),
        "i = {i}, j = {j}, τ = {tau}".format(**result["witness"]),
        "Proof {proof}".format(**result),
        "{reduction}; {evaluated:,} correlations evaluated, {covered:,} covered".format(**result),
        "ratio {ratio:.4f}".format(**result),
    ):
        assert part in text


def test_verify_shows_printed_beside_built():
    text = shown("verify", "1", "n=5", "--verbose")
    assert "Set 32 members, each of 15 sequences of length 31; alphabet 124" in text
    assert "Printed M = 31, K = 15, N = 32, alphabet 62" in text
    assert "Erratum Table 1 row 1" in text and "Verdict below" in text


def test_verify_says_where_a_printed_equality_fails():
    (note,) = parsed("verify", "7", "q=2")["notes"]
    assert "an equality" in note
    text = shown("verify", "7", "q=2", "--verbose")
    assert f"Verdict below: ϑ_max is proven to be less than the claim Note {note}" in text


def test_the_distribution_adds_up():
    assert shown("verify", *ROW_16, "--distribution").endswith(f"in all {15 * 15 * 5 - 15:,}")


def test_a_size_scaled_for_phases_is_not_passed_off_as_the_papers():
    assert "(the paper's M times 2 phases)" in shown("verify", *ROW_16, "phases=2", "-v")
    assert "times" not in shown("verify", *ROW_16, "phases=1", "-v")


def test_a_claim_and_a_measurement_that_differ_never_print_alike():
    text = shown("verify", "S1", "p=251")
    assert "17.84297951" in text and "17.84297952" in text


def test_table_2_is_said_to_be_read_as_bounds():
    assert "read as upper bounds" in shown("verify", "S1", "p=7")


@pytest.mark.parametrize("row", FAMILIES)
def test_verify_leads_with_the_verdict_and_keeps_to_ten_lines(row):
    case = next(iter(first_cases(FAMILIES[row])))
    text = run("verify", *case.label.split()).stdout
    assert re.match("(Attained|Below): the largest ", text) and case.label in text
    assert_is_brief(text)


@pytest.mark.parametrize("flags", [(), ("--verbose",)])
def test_verify_always_shows_the_errata_and_gives_their_reasons_on_request(flags):
    errata, text = parsed("verify", 1, "n=5")["errata"], shown("verify", 1, "n=5", *flags)
    assert len(errata) == 2
    for erratum in errata:
        assert "Erratum {where} prints {printed}; built: {built}.".format_map(erratum) in text
        assert (erratum["reason"] in text) == bool(flags)
