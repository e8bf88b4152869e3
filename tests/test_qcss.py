import pickle

import numpy as np
import pytest
from hypothesis import given
from strategies import random_set, sets

import qcss_verify as qv
from qcss_verify.qcss import members_of, on_demand

TERNARY = [[1, 0, -1, 1, 1], [0, 1, 1, -1, 0]]


def unbuildable(shape):
    return on_demand(shape, 2, lambda indices: pytest.fail("the set was built"))


@given(sets())
def test_values_are_the_roots_of_unity_and_find_their_way_back(drawn):
    exponents, alphabet = drawn
    qcss = qv.QCSS(exponents, alphabet)
    assert np.abs(qcss.values - np.exp(2j * np.pi * exponents / alphabet)).max() < 1e-14
    on_axes = 4 * exponents % alphabet == 0
    assert np.isin(qcss.values[on_axes], [1, 1j, -1, -1j]).all()
    if alphabet <= 2046:
        again = qv.QCSS.from_values(np.asarray(qcss))
        assert again == qcss and hash(again) == hash(qcss)


@pytest.mark.parametrize("values", [TERNARY, [[0, 1, 1]], [[0.5, -0.5]], [[1 + 3j, -1 - 1j]]])
def test_other_entries_are_kept_as_they_are(values):
    qcss = qv.QCSS.from_values(values)
    assert qcss.alphabet is None and qcss.values[:, 0].tolist() == values
    qcss.values[:] = 7
    qcss[0][:] = 7
    assert pickle.loads(pickle.dumps(qcss)).values[:, 0].tolist() == values
    for needs_exponents in (lambda: qcss.exponents, lambda: qcss.block(0, 1)):
        with pytest.raises(qv.InputError, match=r"use \.values"):
            needs_exponents()


@pytest.mark.parametrize(
    "qcss", [qv.build(17, N=3), qv.QCSS(random_set((6, 2, 5), 7), 7), qv.QCSS.from_values(TERNARY)]
)
def test_a_set_is_indexed_as_its_array_is(qcss):
    values = np.asarray(qcss)
    assert len(qcss) == len(values) and np.array_equal(list(qcss), values)
    for chosen in (0, -1, np.int8(1), slice(1, None), slice(None, None, -1), [1, 0, 1]):
        assert np.array_equal(qcss[chosen], values[chosen])
    assert qcss[[1]].alphabet == qcss.alphabet
    for chosen in (len(qcss), -len(qcss) - 1, 10**40, slice(0, 0), (0, 0), 0.5, "a", True, None):
        with pytest.raises(IndexError):
            qcss[chosen]


def test_equality_is_by_entries():
    exponents = random_set((40, 3, 2000), 4)
    altered = exponents.copy()
    altered[-1, -1, -1] ^= 1
    qcss = qv.QCSS(exponents, 4)
    assert len({qcss, qv.QCSS(exponents, 4), qv.QCSS(2 * exponents, 8)}) == 1
    for other in (qv.QCSS(altered, 4), qv.QCSS(exponents, 5), qcss[1:], "text", None):
        assert qcss != other
    assert len({qv.QCSS.from_values([0.0, 2]), qv.QCSS.from_values([-0.0, 2])}) == 1
    assert qv.QCSS.from_values([0, 0.5]) != qv.QCSS([[0, 1]], 2)
    built = qv.build(17, N=5)
    assert len({built, qv.QCSS(qv.build(17, N=5).exponents, 5)}) == 1


def test_a_huge_set_is_not_built_to_be_hashed_sliced_or_told_apart():
    huge = unbuildable((2**20, 1, 2**19))
    assert huge in {huge} and huge != unbuildable((2**20, 1, 2**18))
    assert len(huge[::2]) == 2**19
    with pytest.raises(qv.InputError, match="too large"):
        np.asarray(huge)


def test_a_built_set_pickles_and_compares_by_its_recipe():
    built = qv.build(8, n=6)
    folded = qv.interleave(qv.build("S6", n=10), K=3, phases=2)
    for qcss in (built, folded):
        pickled = pickle.dumps(qcss)
        again = pickle.loads(pickled)
        assert len(pickled) < 400 and again == qcss and hash(again) == hash(qcss)
        assert members_of(qcss).resident is None and members_of(again).resident is None
        assert np.array_equal(again[-1], qcss[-1])
    assert qv.build(9, q=8, K=3) != qv.build(9, q=8, K=3, subset=[1, 2, 4])


@pytest.mark.parametrize(
    "dtype", [bool, "i1", "u1", "i2", ">i2", "i4", ">u4", "i8", "u8", "f2", "f4", "f8"]
)
def test_exponents_are_copied_from_any_type_and_layout(dtype):
    whole = random_set((3, 4, 30000), 2).astype(dtype)
    for array in (whole, whole.T, whole[::-1, :, ::3], whole.reshape(1, 1, -1)):
        exponents = qv.QCSS(array, 300).exponents
        assert np.array_equal(exponents, array) and not np.shares_memory(exponents, array)
        assert exponents.dtype == np.int32 and exponents.flags.c_contiguous


@pytest.mark.parametrize(
    ("dtype", "bad"),
    [("i1", -1), ("i1", -128), (">i2", -1), ("i8", 2**32), ("i8", -(2**32)), ("u2", 300)]
    + [("f8", bad) for bad in (0.5, -1.0, 300.0, np.nan, np.inf)],
)
def test_the_first_bad_exponent_is_named(dtype, bad):
    array = np.zeros((50000, 2, 3), dtype).T
    array[2, 1, 40000:] = bad
    with pytest.raises(qv.InputError, match=f"member 2, row 1, position 40000 is {bad}"):
        qv.QCSS(array, 300)


@pytest.mark.parametrize("values", [[[1, -1]], [[1, 1j]]])
def test_values_given_as_exponents_point_to_from_values(values):
    with pytest.raises(qv.InputError, match="from_values"):
        qv.QCSS(values, 4)


@pytest.mark.parametrize(
    ("exponents", "message"),
    [
        ([[0, 1], [0]], "ragged"),
        ([[0, 0.5]], "position 1 is 0.5"),
        ([[1, -1]], "position 1 is -1"),
        ([[0, float("nan")]], "position 1 is nan"),
        ([[0, 3]], r"0\.\.2"),
        (np.ma.masked_equal([[0, 1]], 1), "masked"),
        (np.nextafter(np.ones((1, 1), np.longdouble), 2), "position 0 is"),
        ([[]], "nonempty"),
        ([["a"]], "whole numbers"),
    ],
)
def test_bad_arrays(exponents, message):
    with pytest.raises(ValueError, match=message):
        qv.QCSS(exponents, 3)
