"""Writing a certificate: the set, the result with what its proof rests on, and the checker."""

import hashlib
import json
import os
import shutil
import tempfile
import zipfile
from dataclasses import replace
from fractions import Fraction
from importlib.resources import files
from math import isqrt, prod, sqrt
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..algebra.surds import Surd
from ..claim import Claim
from ..correlation.plan.options import Options
from ..errors import InputError, TooLargeError, excerpt
from ..families.resolve import resolve
from ..formats.atomic import atomic_path, require_writable
from ..formats.core.file_limits import MAX_FILE_ENTRIES
from ..limits import MAX_ALPHABET, require_at_most
from ..members import Indices, Members, ProductMembers, chunks
from ..qcss import members_of
from ..scope import Scope
from ..verification.result import ProofData, Result, proof_data_of
from ..verification.verifying import set_of, verify_case

CERTIFICATE_VERSION = 2
# The keys of a result that the checker confirms. The others go under "unchecked".
_CHECKED = (
    *("M", "K", "N", "alphabet", "kind", "zone", "doppler", "oversample", "theta_max"),
    *("lower", "upper", "witness", "proof", "claim", "claimed", "verdict"),
)


def require_certifiable(
    path: str | os.PathLike[str], shape: tuple[int, int, int], alphabet: int | None
) -> None:
    """Refuse before the measurement what could not be written after it.

    `shape` is that of the array to write.
    """
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() != ".zip":
        raise InputError(f"a certificate needs a path that ends in .zip, not {excerpt(path)}")
    if alphabet is None:
        raise InputError(
            "a certificate needs a set of roots of unity, whose relations can be checked in "
            "integers, but this set is measured by its plain values"
        )
    try:
        require_at_most("the number of entries to write", prod(shape), MAX_FILE_ENTRIES)
        require_at_most("the alphabet size", alphabet, MAX_ALPHABET)
    except TooLargeError as error:
        raise TooLargeError(f"no certificate can hold this set: {error}") from None
    require_writable(path)


def write_certificate(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the zip file of `Result.write_certificate`."""
    if (qcss := set_of(result)) is None:
        raise InputError(
            "a pickled or copied result does not hold its set: check or verify it again, and "
            "write the certificate of that result"
        )
    if (proof_data := proof_data_of(result)) is None:
        write_certificate(_verified_again(result), path)
        return
    members = members_of(qcss)
    is_product = isinstance(members, ProductMembers) and proof_data.carriers is not None
    is_product = is_product and (result.doppler or 1) == 1
    if not is_product and (D := proof_data.carriers) is not None:
        # For whole members, the checker takes the carriers relative to the first row.
        proof_data = proof_data._replace(carriers=(D - D[0]) % result.N)
    held = members.sequences if isinstance(members, ProductMembers) and is_product else members
    require_certifiable(path, held.shape, result.alphabet)
    if result.witness is None or result.verdict == "undecided":
        lacks = "no nontrivial correlation" if result.witness is None else "no verdict: try --exact"
        raise InputError(f"there is nothing to certify, as the result has {lacks}")
    claim = proof_data.claim
    # The checker allows a float four units of a double's last place, and a single has larger ones.
    if claim and claim.span and result.verdict == "attained" and _is_vague(*claim.span):
        raise InputError(
            f"the claim {claim.text} has too few digits to be certified as attained: give it as "
            'text, such as "sqrt(61)", or as a double'
        )
    with (
        atomic_path(path) as temporary,
        tempfile.TemporaryFile(dir=temporary.parent) as packed,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        _write_set(packed, held, proof_data.carriers if is_product else None)
        packed.seek(0)
        digest = hashlib.file_digest(packed, "sha256").hexdigest()
        for name in ("README.md", "check.py"):
            archive.writestr(name, (files(__package__) / name).read_text("utf-8"))
        text = _statement(result, proof_data, digest)
        archive.writestr("certificate.json", text.encode(errors="backslashreplace"))
        packed.seek(0)
        with archive.open(zipfile.ZipInfo("set.npz"), "w") as entry:
            shutil.copyfileobj(packed, entry)


def _is_vague(least: Surd, most: Surd) -> bool:
    return most.a > least.a * (1 + Fraction(40, 2**53)) + Fraction(1, 2**2000)


def _write_set(file: IO[bytes], members: Members, carriers: Indices | None) -> None:
    """Write set.npz a few members at a time, so that the set need not fit in memory."""
    M, K, N = members.shape
    small = {"alphabet": members.alphabet} | ({} if carriers is None else {"carriers": carriers})
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        with archive.open("exponents.npy", "w") as entry:
            header = {"descr": "<i4", "fortran_order": False, "shape": (M, K, N)}
            np.lib.format.write_array_header_1_0(entry, header)
            for part in chunks(M, K * N):
                entry.write(members.take(np.arange(*part.indices(M))).astype("<i4").tobytes())
        for name, value in small.items():
            with archive.open(f"{name}.npy", "w") as entry:
                np.save(entry, value)


def _statement(result: Result, proof_data: ProofData, digest: str) -> str:
    """Write certificate.json."""
    remarks, proof = result.to_json(), _proof(result, proof_data)
    said = {"certificate_version": CERTIFICATE_VERSION, "sha256": digest}
    said |= {name: remarks.pop(name) for name in _CHECKED}
    # The checker reads no formula, and its error bound is coarser than the kernels'.
    if proof_data.claim:
        remarks["claim"], said["claim"] = said["claim"], _in_numbers(proof_data.claim)
    if proof["at_most"] is not None:
        remarks["upper"], said["upper"] = said["upper"], proof["at_most"]
    # One line for each key keeps a long list of members from burying the rest.
    lines = (
        f"  {json.dumps(name)}: {json.dumps(value, ensure_ascii=False)}"
        for name, value in (said | proof | {"unchecked": remarks}).items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _in_numbers(claim: Claim) -> str:
    """Write a claim in the one way that the checker accepts."""
    a, b, c = claim.square.a, claim.square.b, claim.square.c
    root = Fraction(isqrt(abs(a.numerator)), isqrt(a.denominator))
    text = f"sqrt({a} + ({b})*sqrt({c}))" if b else str(root) if root**2 == a else f"sqrt({a})"
    return replace(claim, text=repr(claim.value) if claim.span else text).statement


def _verified_again(result: Result) -> Result:
    """Verify a row of the catalogue again, since a pickled or copied result has lost its proof
    data.
    """
    assert result.row is not None
    options = Options(scope=Scope.of(result), exact=result.proof == "exact")
    again = verify_case(resolve(result.row, result.params or {}), options)
    if (again.theta_max, again.verdict) != (result.theta_max, result.verdict):
        raise InputError(f"this result is not what verify finds now, which is {again}")
    return again


def _proof(result: Result, proof_data: ProofData) -> dict[str, Any]:
    """Return the keys of a certificate that tell the checker which reductions and ties
    to confirm.
    """
    claim, cosets, level = proof_data.claim, proof_data.cosets, proof_data.level
    factors = 1 if proof_data.carriers is None else len(proof_data.carriers)
    terms = result.K * result.N // factors
    # This is at least twice the checker's error bound, which is coarser than the kernels'.
    slack = factors * terms * (terms + factors + 12) * 2.0**-49
    at_most = result.upper + slack
    if level is not None and slack / factors * (sqrt(level) + 1) > 1 / 4:
        level = None  # the checker's floats could not pin it down, so it compares each tie instead
    # Leave out the proof by conjugates if the checker would be quicker comparing the ties one by
    # one. Both sides are in nanoseconds for each correlation.
    if (proof_data.passes - 1) * terms * (1 + 50 / result.M) / 5 > 30 * (50_000 + 20 * terms):
        level = None
    # A claim that the checker cannot tell from the maximum by floats needs the ties as well.
    is_close = claim is not None and result.lower - slack <= claim.value <= at_most + slack
    decides = result.proof == "exact" or (is_close and result.verdict != "attained")
    scope = Scope.of(result)
    copies = 1 if scope.steps else scope.bins  # Between the bins, cosets are of the given members.
    maps = [
        {"u": m.u, "v": m.v, "s": m.s, "within_rows": m.within_rows, "partner": partner}
        for m, partner in proof_data.maps
    ]
    return {
        "exact_claim": claim and _exact(claim),
        "carriers": None if proof_data.carriers is None else proof_data.carriers.tolist(),
        "ties": {"level": level, "maps": maps if level is not None else []} if decides else None,
        "at_most": None if result.proof == "exact" else at_most,
        "cosets": cosets
        and {
            "generators": [int(cosets.table[0, g.below]) for g in cosets.generators],
            "leftovers": cosets.leftovers(result.M * copies).tolist(),
            "members": cosets.table.tolist(),
        },
    }


def _exact(claim: Claim) -> dict[str, Any]:
    def parts(square: Surd) -> dict[str, Any]:
        return {"a": str(square.a), "b": str(square.b), "c": square.c}

    least, most = claim.span or (claim.square, claim.square)
    relation = "=" if claim.equality else "≤"
    return {"relation": relation, "least": parts(least), "most": parts(most)}
