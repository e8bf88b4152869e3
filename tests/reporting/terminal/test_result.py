"""One result as `verify` and `check` print it. The results are made up."""

from dataclasses import replace

import pytest
from report_support import flowing, result_of

from qcss_verify.families.resolve import resolve
from qcss_verify.reporting.terminal.console import shape
from qcss_verify.reporting.terminal.result import case_lines, show_result

UNJUDGED = dict.fromkeys(("row", "params", "claim", "claimed", "verdict"))
UNBOUNDED = dict.fromkeys(("theta_opt", "ratio", "best_bound", "best_bound_name", "best_ratio"))


@pytest.fixture
def shown(capsys):
    def show(row=17, params=None, verbose=True, **changes):
        show_result(result_of(row, params or {"N": 9}, **changes), verbose=verbose)
        return flowing(capsys.readouterr().out)

    return show


def test_only_an_attained_enclosure_says_to_within(shown):
    enclosure = {"proof": "enclosure", "upper": 9 + 3.11e-9}
    assert "Verdict attained to within 3.2e-9: " in shown(**enclosure)
    assert "to within" not in shown(**enclosure, verdict="below")
    assert "to within" not in shown(upper=9 + 2e-15)


def test_the_best_bound_is_shown_where_it_differs(shown):
    assert "Best bound" not in shown()
    stronger = {"best_bound": 7.5, "best_bound_name": "Levenshtein", "best_ratio": 1.2}
    assert "(Welch); ratio 1.4098 Best bound 7.500000 (Levenshtein); ratio 1.2000" in shown(
        **stronger
    )


@pytest.mark.parametrize("verbose", [False, True])
def test_a_zero_zone_shows_the_most_members_that_it_allows(shown, verbose):
    assert "Set size" not in shown(verbose=verbose)
    text = shown(**UNBOUNDED, verbose=verbose, perfect=True, zone=3, theta_max=0.0)
    assert "Set size M = 18; with this K and N, the periodic zero zone allows at most 27" in text


def test_symmetries_follow_the_reduction_in_words(shown):
    assert "Symmetries" not in shown()
    text = shown(symmetries=("product", "maps", "index-2", "conjugates"))
    assert "covered Symmetries the set is a product" in text
    assert all(words in text for words in ("onto itself", "index 2", "conjugates"))


def test_plain_values_have_no_alphabet_and_may_have_no_bound(capsys):
    assert shape(2, 1, 8, None) == "M = 2, K = 1, N = 8, plain values"
    result = result_of(17, {"N": 9}, **UNBOUNDED, alphabet=None)
    show_result(replace(result, **UNJUDGED), verbose=True)
    text = flowing(capsys.readouterr().out)
    assert "no ratio: Welch's bound needs members of equal energy" in text
    assert "None" not in text
    show_result(replace(result, **UNJUDGED))
    text = flowing(capsys.readouterr().out)
    assert "; plain values" in text and "None" not in text and "bound" not in text


def test_a_set_of_which_nothing_was_measured_is_not_called_perfect(shown):
    assert "Perfect" not in shown(**UNBOUNDED, perfect=True, covered=0)


@pytest.mark.parametrize("verbose", [False, True])
def test_an_erratum_is_said_once(shown, verbose):
    note = "The paper prints M = 15; the built set has M = 16."
    text = shown(1, {"n": 4}, verbose, notes=[note], note_codes=("misprint",))
    assert "Erratum" in text and "Note" not in text


@pytest.mark.parametrize(("row", "params"), [(8, {"n": 4}), (18, {"N": 9})])
def test_a_case_names_the_paper_and_says_if_it_is_a_reconstruction(capsys, row, params):
    result = result_of(row, params)
    for verbose in (False, True):
        show_result(result, case_lines(resolve(row, params), result if verbose else None), verbose)
        text = flowing(capsys.readouterr().out)
        assert ("Source Luo, Ezerman and Ling" in text) == verbose
        assert ("reconstruction" in text) == (row == 8)


LARGEST = "the largest periodic correlation"


@pytest.mark.parametrize("verbose", [False, True])
@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, f"Attained: {LARGEST} is 9, equal to the claimed 9."),
        (
            {"proof": "enclosure", "upper": 9 + 3.11e-9},
            f"Attained to within 3.2e-9: {LARGEST} is in [9, 9.00000000311], "
            "that close to the claimed 9.",
        ),
        (
            {"verdict": "below", "claim": "≤ 9 + 10^-30"},
            f"Below: {LARGEST} is 9, just under the claimed 9 + 10^-30.",
        ),
        (
            {"verdict": "violated", "claim": "≤ 9 - 10^-30"},
            f"Violated: {LARGEST} is 9, just over the claimed 9 - 10^-30.",
        ),
        (
            {"notes": ["Reworded."], "note_codes": ["scaled"]},
            f"Attained: {LARGEST}, with the entries scaled to modulus 1, is 9, "
            "equal to the claimed 9.",
        ),
        ({"verdict": "below", "theta_max": 8.0}, f"Below: {LARGEST} is 8, under the claimed 9."),
        (
            {"verdict": "violated", "theta_max": 9.00000001},
            f"Violated: {LARGEST} is 9.00000001, over the claimed 9.",
        ),
        (
            {
                "verdict": "violated",
                "theta_max": 8.5,
                "notes": ["Reworded."],
                "note_codes": ["falls-short"],
            },
            f"Violated: {LARGEST} is 8.500000, under the claimed 9.",
        ),
        (
            {"verdict": "undecided", "claimed": 9.000001},
            f"Undecided: {LARGEST} is 9, too near to tell from the claimed 9.000001.",
        ),
        (
            {"verdict": None, "claim": None, "claimed": None, "kind": "odd"},
            "The largest odd correlation is 9; no claim was judged.",
        ),
        ({"zone": 3}, f"Attained: {LARGEST} for |τ| < 3 is 9, equal to the claimed 9."),
        ({"doppler": 2}, f"Attained: {LARGEST} for |f| < 2 is 9, equal to the claimed 9."),
        (
            {"zone": 3, "doppler": 2},
            f"Attained: {LARGEST} for |τ| < 3, |f| < 2 is 9, equal to the claimed 9.",
        ),
    ],
    ids=lambda value: value.partition(":")[0][:20] if isinstance(value, str) else "",
)
def test_the_first_sentence_has_the_verdict_and_both_values(shown, verbose, changes, sentence):
    assert shown(verbose=verbose, **changes).startswith(f"{sentence} Set 18 members")


def test_without_a_correlation_the_first_sentence_has_no_verdict(capsys):
    show_result(replace(result_of(17, {"N": 9}), witness=None, covered=0))
    assert capsys.readouterr().out.startswith("There is no correlation to measure")


def test_in_brief_it_gives_the_witness_the_best_bound_and_the_proof_in_words(shown):
    stronger = {"best_bound": 7.5, "best_bound_name": "Levenshtein, k = 3", "best_ratio": 1.2}
    assert shown(verbose=False, **stronger).endswith(
        "Largest at members 0 and 1 (counted from 0), shift 2 "
        "Lower bound 7.500000 (Levenshtein); ratio 1.2000 "
        "Proof exact, over all 20 correlations"
    )
    text = shown(verbose=False, proof="enclosure", upper=9.5, witness={"i": 3, "j": 3, "tau": 1})
    assert "member 3 with itself" in text and "Proof within [9, 9.5], over all" in text
