"""A witness together with its exact magnitude."""

from typing import NamedTuple

import numpy as np

from ..algebra.cyclotomic import Magnitude
from .results import Witness
from .shifts import exact_magnitude
from .workspace import Workspace


class Candidate(NamedTuple):
    witness: Witness
    magnitude: Magnitude


def evaluated(witness: Witness, kind: str, workspace: Workspace) -> Candidate:
    """From the whole members, whatever reduction found the witness."""
    qcss = workspace.qcss
    x, y = qcss._members(np.array([witness.i, witness.j]))
    return Candidate(witness, exact_magnitude(x, y, witness.tau, kind, qcss.alphabet))


def larger(holder: Candidate, rival: Candidate) -> Candidate:
    return rival if rival.magnitude.compare(holder.magnitude) > 0 else holder
