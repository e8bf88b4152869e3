"""Whatever is changed or dropped on the way in is in the result, beside the verdict."""

import json
import pickle

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from formats_support import mentions

import qcss_verify as qv
from qcss_verify.cli.main import cli

BARKER = np.array([1, 1, 1, -1, -1, 1, -1])
PRIMES = [p for p in range(7, 3000) if all(p % d for d in range(2, int(p**0.5) + 1))]


def bjorck(p):
    legendre = -np.ones(p)
    legendre[np.arange(p) ** 2 % p], legendre[0] = 1, 0
    if p % 4 == 1:
        return np.exp(1j * legendre * np.arccos(1 / (1 + np.sqrt(p))))
    return np.exp(1j * (legendre == -1) * np.arccos((1 - p) / (1 + p)))


def test_no_bjorck_sequence_is_given_a_chance_alphabet(tmp_path):
    assert {qv.QCSS.from_values(bjorck(p)).alphabet for p in PRIMES if p % 4 == 1 or p < 300} == {
        None
    }
    np.save(tmp_path / "set.npy", bjorck(769))
    with pytest.raises(ValueError, match="give --notation values"):
        qv.check(tmp_path / "set.npy")
    for result in (
        qv.check(tmp_path / "set.npy", claim="1e-9", notation="values"),
        qv.check(qv.QCSS.from_values(bjorck(769)), claim="1e-9"),
    ):
        assert result.verdict == "below" and result.theta_max < 1e-12


def test_a_large_alphabet_is_still_found_from_few_exact_angles_or_many_rough_ones():
    assert qv.QCSS.from_values(np.exp(2j * np.pi * np.array([0, 1, 0]) / 1489)).alphabet == 1489
    t = np.arange(839)
    assert qv.QCSS.from_values(np.exp(-1j * np.pi * 129 * t * (t + 1) / 839)).alphabet == 839


@pytest.mark.parametrize(
    ("values", "claim", "kind"),
    [([1, 1, 1, -1 + 2**-18], 0, "periodic"), (BARKER * (1 + 2**-17), 1, "aperiodic")],
)
def test_a_verdict_that_rounding_could_overturn_is_undecided(values, claim, kind):
    rounded = qv.QCSS.from_values(values)
    for qcss in (rounded, pickle.loads(pickle.dumps(rounded)), rounded[[0]]):
        result = qv.check(qcss, claim=claim, kind=kind)
        assert result.verdict == "undecided" and not result.perfect
        assert mentions(result.notes, "could overturn any verdict")
        assert mentions(result.notes, "give --alphabet 2")
    assert mentions(qv.check(rounded, claim=3, kind=kind).notes, "too little to change")
    as_given = qv.QCSS.from_values(values, as_they_are=True)
    assert qv.check(as_given, claim=claim, kind=kind).verdict == "violated"


def test_rounding_in_the_last_digit_needs_no_note():
    t = np.arange(7)
    assert qv.check(qv.QCSS.from_values(np.exp(2j * np.pi * t * t / 7)), claim=0).notes == []


def test_whole_numbers_that_a_float_cannot_hold_are_noted():
    result = qv.check(qv.QCSS.from_values([[2**53 + 1, 2**53], [1, -1]]), zone=1, claim=0)
    assert mentions(result.notes, "moved by up to 1 to the nearest floats")
    assert (result.verdict, result.proof, result.perfect) == ("undecided", "enclosure", None)
    assert mentions(result.notes, "could overturn any verdict")


@pytest.mark.parametrize("p", [5, 13, 17])
def test_a_float_claim_stands_for_the_reals_beside_it_and_text_is_exact(p):
    qcss, claim = qv.build(2, p=p), (p + np.sqrt(p)) / 2
    result = qv.check(qcss, claim=claim)
    assert result.verdict == "attained" and mentions(result.notes, "is a float")
    assert qv.check(qcss, claim=str(claim)).verdict in ("below", "violated")
    assert qv.check(qcss, claim=claim * (1 - 1e-14)).verdict == "violated"
    assert qv.check(qcss, claim=claim * (1 + 1e-14)).verdict == "below"


@pytest.mark.filterwarnings("ignore:.*looks transposed")
def test_a_set_in_columns_is_pointed_out_in_the_result(tmp_path):
    gold = qv.build("gold", n=5).exponents[:, 0]
    np.save(tmp_path / "columns.npy", gold.T)
    np.save(tmp_path / "rows.npy", gold)
    result = qv.check(tmp_path / "columns.npy", claim=9)
    assert result.verdict == "violated" and mentions(result.notes, "--transpose")
    assert qv.check(tmp_path / "rows.npy", claim=9).notes == []
    assert qv.check(tmp_path / "columns.npy", claim=9, transpose=True).verdict == "attained"


def saved(path, rows, number_format="General"):
    if path.suffix == ".csv":
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return path
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.active["A1"].number_format = number_format
    book.save(path)
    return path


def test_a_cell_keeps_the_zeros_that_it_shows(tmp_path):
    result = qv.check(saved(tmp_path / "set.xlsx", [[1101]], "000000"), claim=1)
    assert (result.N, result.verdict) == (6, "violated")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "label", ["Gold #1", "duty 50 %", "PRN #1", "5G NR", "802.11ad Ga", "[12] Gold", "(a)"]
)
def test_no_label_costs_a_member(tmp_path, label, suffix):
    rows = [[label, *[1] * 7], ["Barker", *BARKER.tolist()], ["Mirror", *BARKER[::-1].tolist()]]
    result = qv.check(saved(tmp_path / f"set{suffix}", rows), claim=5)
    assert (result.M, result.N, result.verdict) == (3, 7, "violated")


@pytest.mark.filterwarnings("ignore:.*a comment")
def test_a_row_that_starts_as_a_comment_is_a_member_in_a_sheet_and_a_warning_in_text(tmp_path):
    rows = [["Barker", *BARKER.tolist()], ["#2", *[1] * 7], ["Mirror", *BARKER[::-1].tolist()]]
    assert qv.check(saved(tmp_path / "set.xlsx", rows)).M == 3
    result = qv.check(saved(tmp_path / "set.csv", rows))
    assert result.M == 2 and mentions(result.notes, "a comment that is as long as a row")


def test_what_was_assumed_is_in_the_result(tmp_path):
    (tmp_path / "set.txt").write_text("Barker\n1 1 1 -1 -1 1 -1\n")
    result = qv.check(tmp_path / "set.txt")
    assert mentions(result.assumptions, "Barker")
    printed = CliRunner().invoke(cli, ["check", str(tmp_path / "set.txt"), "--json"]).stdout
    assert json.loads(printed)["assumptions"] == list(result.assumptions)
