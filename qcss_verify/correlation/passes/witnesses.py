"""A witness together with its exact magnitude."""

from typing import NamedTuple

import numpy as np

from ...algebra.cyclotomic import Magnitude
from ..plan.shifts import exact_magnitude
from ..plan.workspace import Workspace
from ..results import Witness


class ExactWitness(NamedTuple):
    witness: Witness
    magnitude: Magnitude


def evaluated(witness: Witness, kind: str, workspace: Workspace) -> ExactWitness:
    """From the whole members, whatever reduction found the witness."""
    members = workspace.members
    x, y = members.take(np.array([witness.i, witness.j]))
    return ExactWitness(witness, exact_magnitude(x, y, witness.tau, kind, members.alphabet))


def larger(holder: ExactWitness, rival: ExactWitness) -> ExactWitness:
    return rival if rival.magnitude.compare(holder.magnitude) > 0 else holder
