from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import hadamard

import qcss_verify as qv
from qcss_verify.verification import matching
from qcss_verify.verification.matching import compare


def moved(y, reverse, conjugate, shift):
    y = y[:, ::-1] if reverse else y
    return np.roll(y.conj() if conjugate else y, -shift, axis=1)


def are_equivalent(x, y, phases):
    ways = product((0, 1), (0, 1), range(x.shape[1]))
    candidates = np.multiply.outer(phases, [moved(y, *way) for way in ways])
    return (np.abs(candidates - x).max(axis=(2, 3)) < 1e-9).any()


@st.composite
def related_sets(draw):
    """Two small sets with planted matches, near misses, and many accidental matches."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = (4, draw(st.integers(1, 3)), draw(st.integers(1, 9)))
    alphabet = draw(st.sampled_from([2, 3, 4, 7, None]))
    if alphabet is None:
        order, theirs = 4, rng.choice([0, 0, 2, -2, 1 + 0.1j], shape)
        theirs[:, 0, 0] = 2
    else:
        order = alphabet * draw(st.sampled_from([1, 2]))
        theirs = np.exp(2j * np.pi * rng.integers(0, alphabet, shape) / alphabet)
    phases = np.exp(2j * np.pi * np.arange(order) / order)
    if alphabet is None:
        phases = phases.round()
    ways = rng.integers(0, [4, 2, 2, shape[2]], (5, 4))
    ours = np.array([rng.choice(phases) * moved(theirs[j], *way) for j, *way in ways])
    ours[0, -1, -1] *= phases[1]
    ours[1, -1] = np.roll(ours[1, -1], 1)  # one row alone is shifted
    ours[2, -1] *= phases[1]  # one row alone is turned
    return qv.QCSS.from_values(ours), qv.QCSS.from_values(theirs), phases


def assert_is_brute_force(ours, theirs, phases):
    equivalent = np.array([[are_equivalent(x, y, phases) for y in theirs] for x in ours])
    comparison = compare(ours, theirs)
    assert [each.member for each in comparison.matches] == list(*equivalent.any(axis=1).nonzero())
    assert comparison.unmatched == list(*(~equivalent.any(axis=1)).nonzero())
    assert comparison.unmatched_other == list(*(~equivalent.any(axis=0)).nonzero())
    for each in comparison.matches:
        y = moved(theirs[each.other], each.reversed, each.conjugated, each.shift)
        assert np.allclose(ours[each.member], np.exp(1j * np.radians(each.phase)) * y)


@settings(max_examples=100)
@given(related_sets())
def test_matches_are_those_of_brute_force(drawn):
    assert_is_brute_force(*drawn)


@given(related_sets())
def test_no_answer_rests_on_the_hash(drawn):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matching, "mixed", np.zeros_like)
        assert_is_brute_force(*drawn)


def test_a_set_matches_itself_in_place_though_its_members_are_equivalent():
    qcss = qv.QCSS([[0, 0, 1], [0, 1, 0], [1, 1, 0]], 2)
    assert compare(qcss, qcss).matches == [matching.Match(i, i) for i in range(3)]


def test_plain_values_that_differ_in_the_last_bit_do_not_match():
    ours, theirs = (qv.QCSS.from_values([1, 0, x]) for x in (0.3, np.nextafter(0.3, 1)))
    assert compare(ours, theirs).unmatched == [0]


def test_long_structured_members_need_one_proof_each(monkeypatch):
    walsh = hadamard(1024)[::4]
    ours, theirs = qv.QCSS.from_values(np.roll(walsh, 5, axis=1)), qv.QCSS.from_values(walsh)
    proofs, proven = [], matching._Search._proven
    monkeypatch.setattr(
        matching._Search, "_proven", lambda *given: proofs.append(proven(*given)) or proofs[-1]
    )
    assert len(compare(ours, theirs).matches) == len(walsh)
    assert proofs and None not in proofs
