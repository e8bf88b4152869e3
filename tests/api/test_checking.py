"""`check` in Python."""

from fractions import Fraction

import numpy as np
import pytest
from commands import parsed

import qcss_verify as qv

SET = qv.QCSS([[0, 0, 1], [0, 0, 2]], 4)  # ϑ_max = √5
TERNARY = [[1, 0, -1, 1, 1], [0, 1, 1, -1, 1]]


def test_check_gives_what_the_command_prints(tmp_path):
    path = tmp_path / "set.txt"
    path.write_text("0 0 1\n0 0 2\n")
    result = qv.check(path, claim=2.236, alphabet=4, kind="aperiodic")
    assert result == qv.check(SET, claim="2.236", kind="aperiodic") != qv.check(SET, claim="2.236")
    assert result.verdict == "violated" and "rounds to it" in result.notes[-1]
    command = parsed(
        "check", path, "--claim", 2.236, "--alphabet", 4, "--kind", "aperiodic", code=1
    )
    assert (result.to_json() | {"seconds": command["seconds"]}).items() <= command.items()


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        *((claim, "below") for claim in (3, np.int8(3), np.float32(2.3), Fraction(9, 4), 1e20)),
        ("sqrt(5)", "attained"),
        (0, "violated"),
        (None, None),
    ],
)
def test_a_claim_is_a_number_or_text(claim, verdict):
    assert qv.check(SET, claim=claim).verdict == verdict


@pytest.mark.parametrize(
    ("source", "keywords", "cause"),
    [
        (np.ones((2, 3)), {}, "from_values"),
        (SET, {"claim": True}, "claim must be"),
        (SET, {"claim": float("nan")}, "cannot use the claim"),
        (SET, {"flock": 2}, "takes no flock"),
        (SET[:1], {"zone": 1, "claim": 0}, "no correlation to measure"),
        ("missing.npz", {}, "missing.npz"),
    ],
)
def test_bad_input_is_named(source, keywords, cause):
    with pytest.raises(qv.InputError, match=cause):
        qv.check(source, **keywords)


def test_plain_values_go_from_an_array_or_a_file_to_a_verdict_and_a_plot(tmp_path):
    qcss = qv.QCSS.from_values(TERNARY)
    theta = max(abs(np.dot(TERNARY[0], np.roll(TERNARY[1], tau))) for tau in range(5))
    result = qv.check(qcss, claim=theta)
    assert (result.alphabet, result.theta_max, result.verdict) == (None, theta, "attained")
    assert result.plot().axes[0].images[0].get_array().max() == pytest.approx(theta)
    np.savetxt(tmp_path / "set.txt", TERNARY, "%d")
    command = parsed("check", tmp_path / "set.txt", "--notation", "values", "--members")
    assert command["alphabet"] is command["input"]["alphabet"] is None
    assert command["theta_max"] == theta
    folded = qv.interleave(qcss, K=5, phases=2)
    assert folded[2][:, 0].tolist() == np.roll(TERNARY[0], -1).tolist()


def test_a_verdict_that_rests_on_the_rounding_of_plain_values_says_so():
    tenths = qv.QCSS.from_values([0.1, 0.1])
    result = qv.check(tenths, claim="1/50")
    assert result.verdict == "violated" and "binary floats" in result.notes[-1]
    assert not any("binary floats" in note for note in qv.check(tenths, claim="1/51").notes)
