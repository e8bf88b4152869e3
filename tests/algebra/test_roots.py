"""Roots of unity against FLINT's balls, and their independence of FLINT's precision."""

import threading

import flint
import pytest
from flint import acb, arb, ctx
from hypothesis import given
from hypothesis import strategies as st

import qcss_verify as qv
from qcss_verify.algebra.roots import ROOT_ERROR, fixed_point_root, root_factors, roots_of_unity

ORDERS = st.integers(1, 30) | st.integers(1, 2**26)


@given(st.integers(-(2**26), 2**26), ORDERS, st.sampled_from([8, 53, 128, 192, 1536]))
def test_a_root_lies_in_its_narrow_ball(exponent, order, bits):
    x, y, radius = fixed_point_root(exponent, order, bits)
    with flint.ctx.workprec(bits + 100):
        truth = flint.acb(flint.fmpq(2 * exponent, order)).exp_pi_i() * 2**bits
        assert abs(truth - flint.acb(x, y)) < radius + flint.arb(2) ** -50
    assert radius <= 2 * bits + 8
    assert (radius == 0) == (4 * exponent % order == 0)


def test_a_thread_that_keeps_lowering_flints_precision_changes_nothing():
    def outcome():
        tables = [table.tolist() for table in root_factors.__wrapped__(4099)]
        result = qv.verify("S2", p=37, exact=True)
        return tables, result.lower, result.upper, result.verdict, result.proof

    def meddle():
        while not done.is_set():
            with flint.ctx.workprec(30):
                done.wait(0.001)
                seen.add(flint.ctx.prec)

    done, seen, before = threading.Event(), set(), flint.ctx.prec
    thread = threading.Thread(target=meddle)
    thread.start()
    try:
        disturbed = outcome()
    finally:
        done.set()
        thread.join()
    assert disturbed == outcome() and disturbed[-2:] == ("attained", "exact")
    assert seen == {30} and flint.ctx.prec == before


@pytest.mark.parametrize("order", [1, 2, 3, 4, 7, 360, 4099])
def test_roots_are_within_their_stated_error(order):
    with ctx.workprec(200):
        for e, root in enumerate(roots_of_unity(order).tolist()):
            assert abs(acb(arb(2 * e) / order).exp_pi_i() - acb(root)) < ROOT_ERROR
