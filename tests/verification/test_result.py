"""What a notebook or a pickle does with a result."""

import pickle
from dataclasses import asdict, replace

import pytest

import qcss_verify as qv

SET = qv.QCSS([[0, 0, 1], [0, 0, 2]], 4)  # ϑ_max = √5


def test_a_result_is_short_unpacks_and_ignores_its_time():
    result = qv.verify(1, n=5, distribution=True)
    assert len(repr(result)) < 160 and "verdict='below'" in repr(result)
    assert result == replace(result, seconds=99.0) != replace(result, upper=99.0)
    assert len({qv.measure(SET), qv.measure(SET)}) == 1
    i, j, tau = result.witness
    assert abs(qv.correlate(qv.build(1, n=5), i, j)[tau]) == pytest.approx(result.theta_max)
    page = replace(result, notes=["<b>"])._repr_html_()
    assert all(part in page for part in ("below", "&lt;b&gt;", "Table 1", "reconstruct"))


def test_the_set_stays_out_of_a_results_fields_and_pickle():
    result = qv.check(SET)
    assert vars(result).keys() == asdict(result).keys() == result.to_json().keys()
    again = pickle.loads(pickle.dumps(result))
    assert again == result and again.plot(SET).axes
    for qcss, cause in ((None, r"plot\(qcss\)"), (SET[:1], "shape")):
        with pytest.raises(qv.InputError, match=cause):
            again.plot(qcss)
