import numpy as np
import pytest

import qcss_verify as qv


@pytest.mark.parametrize(("q", "to"), [(7, 7), (16, 4), (64, 8), (9, 3)])
def test_the_galois_class_and_the_relative_trace_are_of_the_same_field(q, to):
    F = qv.field(q)
    assert (F.GF.primitive_element ** np.arange(q - 1)).tolist() == F.powers.tolist()
    x = F.GF.elements
    conjugates = [x ** (to**i) for i in range(q.bit_length()) if to**i < q]
    assert F.trace(np.arange(q), to=to).tolist() == sum(conjugates[1:], x).tolist()
    with pytest.raises(qv.InputError, match="subfields"):
        F.trace(1, to=32)
