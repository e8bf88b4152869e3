"""`describe`: all that a system designer asks of a set, in one call."""

import logging
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from datetime import timedelta
from typing import Any

from ..algebra.cyclotomic import LATTICE_ALPHABETS
from ..bounds import KINDS
from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..correlation.plan.stages import Progress, prefixed
from ..errors import InputError
from ..families.case import Case
from ..families.catalogue import Row
from ..families.resolve import resolve
from ..qcss import QCSS, members_of
from ..verification.description import Description, Figures
from ..verification.result import Result, copy_with
from ..version import __version__
from .checking import check_parsed

_log = logging.getLogger(__name__)
_LONG_SECONDS = 10


def describe(
    source: QCSS | Row | os.PathLike[str],
    *,
    kind: str | Iterable[str] = KINDS,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    exact: bool = False,
    **others: Any,
) -> Description:
    """Measure the three kinds of correlation, the zero zones, the sidelobe energy and peak power.

    The other keywords are `measure`'s.

    Args:
        source: A set; a file, with the keywords of `load`; or a row, with its parameters.
        kind: The kinds to measure, by default all. Only the periodic one has reductions.

    Examples:
        >>> found = describe(17, N=5)
        >>> found.periodic.theta_max, found.aperiodic.zero_zone, found.pmepr
        (5.0, 0, 5.0)
    """
    options = Options(method, symmetry, threads, memory, exact=exact)
    kinds = [kind] if isinstance(kind, str) or not isinstance(kind, Iterable) else list(kind)
    if isinstance(source, QCSS):
        if others:
            raise InputError(f"describe of a set takes no {', '.join(others)}")
        return describe_set(source, kinds, options)
    if isinstance(source, os.PathLike) or (isinstance(source, str) and names_a_file(source)):
        from ..formats.reading import load  # slow to import, and only a file needs it

        return describe_set(load(source, **others), kinds, options)
    case = resolve(source, others)
    return describe_set(case.build(), kinds, options, case)


def names_a_file(word: str) -> bool:
    """Tell a file from a row.

    A row has no dot in its name, except for a user's family such as mine.py:squares.
    """
    return not word.endswith(".py") and ".py:" not in word and ("." in word or os.path.isfile(word))


def describe_set(
    qcss: QCSS,
    kinds: Iterable[str],
    options: Options,
    case: Case | None = None,
    progress: Progress | None = None,
) -> Description:
    """Do the work of `describe`, once the set has been read or built."""
    # These load Numba and SciPy.
    from ..correlation.peak_power import COLUMNS, ROWS, peak_power
    from ..correlation.sidelobe_energy import sidelobe_energies
    from ..verification.zeros import ZeroZones, notes_on_complements

    asked = {replace(options, kind=kind).kind for kind in kinds}
    # The aperiodic zero zone may follow from the other two, so it comes last.
    kinds = sorted(asked, reverse=True)
    members_of(qcss).require_whole_members()
    _announce_cost(qcss, kinds, options)
    results = {
        k: check_parsed(qcss, replace(options, kind=k), None, prefixed(k, progress)) for k in kinds
    }
    imperfect = [kind for kind in kinds if not results[kind].perfect]
    energies = sidelobe_energies(qcss, imperfect, options, progress)
    zones, (M, K, N) = ZeroZones(qcss, options, progress), qcss.shape
    figures = {
        kind: Figures._of(result, zones.width(kind), energies[kind])
        if kind in imperfect
        else Figures._of(result, N, 0.0)
        for kind, result in results.items()
    }
    notes = [note for result in results.values() for note in result.notes]
    notes += notes_on_complements(qcss, options, progress) or _on_members(qcss, results)
    if any(each.zero_zone is None for each in figures.values()):
        notes.append(
            "A zero zone is undecided, since too many correlations are within rounding error of "
            "0: --exact decides it."
        )
    if case and (case.zone or case.doppler):
        notes.append(f"The family is meant for {case.claim.scope_text}, which `verify` measures.")
    named: dict[str, Any] = (
        {"row": case.row, "params": dict(case.params)} if case else {"row": None, "params": None}
    )
    return Description(
        **named,
        M=M,
        K=K,
        N=N,
        alphabet=qcss.alphabet,
        periodic=figures.get("periodic"),
        aperiodic=figures.get("aperiodic"),
        odd=figures.get("odd"),
        pmepr=peak_power(qcss, COLUMNS, options.threads, progress),
        papr=peak_power(qcss, ROWS, options.threads, progress),
        notes=[*dict.fromkeys(notes), *(case.remarks if case else ())],
        errata=[asdict(each) for each in case.errata] if case else [],
        assumptions=list(members_of(qcss).changes.assumptions),
        version=__version__,
        results=[copy_with(results[kind], **named) for kind in KINDS if kind in results],
    )


def _announce_cost(qcss: QCSS, kinds: list[str], options: Options) -> None:
    """Say beforehand how long the kinds without reductions will take, if that is long."""
    from ..correlation.estimate import estimate

    seconds = {
        kind: estimate(qcss.shape, members_of(qcss).alphabet, replace(options, kind=kind)).seconds
        for kind in kinds
        if kind != "periodic"
    }
    if sum(seconds.values()) > _LONG_SECONDS:
        times = (f"{timedelta(seconds=round(each))} for {kind}" for kind, each in seconds.items())
        _log.info(
            "Only periodic correlation has reductions. The others take about %s; "
            "--kind limits the kinds.",
            " and ".join(times),
        )


def _on_members(qcss: QCSS, results: Mapping[str, Result]) -> list[str]:
    """Return a note if the rows of each member form a complementary set."""
    if (result := results.get("aperiodic")) is None or min(qcss.shape) == 1:
        return []
    each = "Each member is a " + ("Golay pair" if result.K == 2 else "complementary set")
    if result.perfect:
        return [f"{each}, and any two are orthogonal at every shift."]
    # Off a lattice, the smaller of the two maxima is not proven to the last digit.
    proviso = "" if qcss.alphabet in LATTICE_ALPHABETS else ", to within rounding error"
    return [f"{each}{proviso}."] if result.theta_auto == 0 else []
