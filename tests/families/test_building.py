"""Builders give any members on demand."""

import numpy as np
import pytest
from families_support import small_cases

from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.qcss import members_of


@pytest.mark.parametrize("row", FAMILIES)
def test_members_can_be_asked_for_in_any_order(row):
    for case in small_cases(row)[-3:]:
        whole = case.build().exponents
        indices = np.random.default_rng(0).integers(len(whole), size=2 * len(whole))
        assert np.array_equal(members_of(case.build()).take(indices), whole[indices])
        assert np.array_equal(
            members_of(case.build()).first_rows().take(indices), whole[indices, :1]
        )
