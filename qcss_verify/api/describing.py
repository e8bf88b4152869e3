"""`describe` and `compare`: all that a system designer asks of a set, in one call."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np

from ..algebra.cyclotomic import LATTICE_ALPHABETS
from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..correlation.plan.stages import Progress, prefixed
from ..errors import InputError
from ..families.catalogue import Row
from ..qcss import QCSS, members_of
from ..scope import APERIODIC, KINDS, Kinds, Scope
from ..verification.description import PERCENTILES, Description, Descriptions, Figures
from ..verification.result import Note, Result
from .checking import measured
from .sources import Given, Source, source_of, sources_of

_log = logging.getLogger(__name__)
_LONG_SECONDS = 10


def describe(
    source: Given,
    *,
    kind: Kinds = KINDS,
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
        source: A set, a file or a family, with the further keywords of `check` for it.
        kind: The kinds to measure, by default all.

    Returns:
        The figures of each kind, and the PMEPR and PAPR.

    Raises:
        InputError: If the source cannot be read or built, a value is wrong, or the set is too
            large.

    Examples:
        >>> found = describe(17, N=5)
        >>> found.periodic.theta_max, found.aperiodic.zero_zone, found.pmepr
        (5.0, 0, 5.0)
    """
    options = Options(method, symmetry, threads, memory, Scope(kind), exact)
    found = source_of(source, others, options=options)
    found.warn()
    return describe_source(found, options)


def compare(
    *sources: Given | tuple[Row, Mapping[str, object]] | list[Any],
    kind: Kinds = KINDS,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    exact: bool = False,
    **others: Any,
) -> Descriptions:
    """Describe several sets, with the percentiles of each kind of correlation.

    The other keywords are `measure`'s.

    Args:
        sources: Sets, files and families, or one list of them. A family comes with its parameters,
            as "17 N=5" or as (17, {"N": 5}).
        kind: The kinds to measure, by default all.
        others: The keywords of `load`, for every file; the operations of `check`, for every set.

    Returns:
        A list with a `Description` for each source. The list has a `plot` method too.

    Raises:
        InputError: If a source cannot be read or built, a value is wrong, or a set is too large.

    Examples:
        >>> first, second = compare("17 N=5", (18, {"N": 5}), kind="periodic")
        >>> round(first.periodic.theta_max_db, 2), first.periodic.percentiles["99"]
        (-13.98, 5.0)
    """
    options = Options(method, symmetry, threads, memory, Scope(kind), exact)
    listed = sources[0] if len(sources) == 1 and isinstance(sources[0], list) else sources
    if not listed:
        raise InputError('compare needs at least one source, as in compare("a.npz", "17 N=5")')
    is_pair = [type(each) is tuple and [*map(type, each[1:])] == [dict] for each in listed]
    given: list[Any] = [
        each if pair else (each, {}) for each, pair in zip(listed, is_pair, strict=True)
    ]
    found = sources_of(given, others, options)
    for each in found:
        each.warn()
    return compare_sources(found, options)


def compare_sources(
    sources: Sequence[Source], options: Options, progress: Progress | None = None
) -> Descriptions:
    """Do the work of `compare`, once the sources are open."""
    from ..correlation.passes.distribution import magnitude_counts  # loads Numba

    compared = Descriptions(keys=("source", "M", "K", "N", "alphabet", "pmepr", "papr"))
    compared._counts = []
    for source in sources:
        of_set = prefixed(source.name, progress)
        description, counts, figures = describe_source(source, options, of_set), {}, {}
        for result in description.results:
            kind, top = result.kind, result.theta_max
            values, times = counts[kind] = magnitude_counts(
                source.qcss, options.at(kind=kind), result, of_set
            )
            ranks = [ceil(Fraction(p) / 100 * result.covered) for p in PERCENTILES]
            chosen = values[np.searchsorted(np.cumsum(times), ranks)].tolist()
            percentiles = {p: min(value, top) for p, value in zip(PERCENTILES, chosen, strict=True)}
            figures[kind] = replace(getattr(description, kind), percentiles=percentiles)
        compared.append(replace(description, **figures))
        compared._counts.append(counts)
    return compared


def describe_source(
    source: Source, options: Options, progress: Progress | None = None
) -> Description:
    """Do the work of `describe`, once the source is open."""
    # These load Numba and SciPy.
    from ..correlation.peak_power import COLUMNS, ROWS, peak_power
    from ..correlation.sidelobe_energy import sidelobe_energies
    from ..verification.zeros import ZeroZones, notes_on_complements

    qcss, case = source.qcss, source.case
    members_of(qcss).require_whole_members()
    _announce_cost(qcss, options)
    results = {
        kind: measured(source, options.at(kind=kind), None, prefixed(kind, progress))
        for kind in options.scope.kinds
    }
    imperfect = [kind for kind, result in results.items() if not result.perfect]
    energies = sidelobe_energies(qcss, imperfect, options, progress)
    zones = ZeroZones(qcss, options, progress)
    figures: dict[str, Any] = dict.fromkeys(KINDS)
    notes = _joined_over_kinds(results)
    notes += notes_on_complements(qcss, options, progress) or _on_members(qcss, results)
    # The aperiodic zero zone may follow from the other two, so it comes last.
    for kind in sorted(results, key=lambda kind: Scope(kind).is_aperiodic):
        zone = zones.width(kind) if kind in imperfect else qcss.shape[2]
        figures[kind] = Figures._of(results[kind], zone, energies.get(kind, 0.0))
        if zone is None:
            text = (
                f"The {kind} zero zone is undecided, since too many correlations are within "
                "rounding error of 0: --exact decides it."
            )
            notes.append(Note("zone-undecided", text))
    if case and not source.operations:
        if case.zone or case.doppler:
            text = f"The family is meant for {case.scope_text}, which `verify` measures."
            notes.append(Note("family-scope", text))
        notes += [Note("remark", each) for each in case.remarks]
    first = next(iter(results.values()))
    shared = ("row", "params", "M", "K", "N", "alphabet", "errata", "operations", "version")
    return Description(
        **{name: getattr(first, name) for name in shared},
        **figures,
        pmepr=peak_power(qcss, COLUMNS, options.threads, progress),
        papr=peak_power(qcss, ROWS, options.threads, progress),
        notes=[each.text for each in notes],
        note_codes=tuple(each.code for each in notes),
        assumptions=list(first.assumptions),
        source=source.title,
        results=list(results.values()),
    )


def _joined_over_kinds(results: Mapping[str, Result]) -> list[Note]:
    """List the results' notes. Those that differ only in their kind become one."""
    kinds: dict[Note, list[str]] = {}
    for kind, result in results.items():
        for code, text in zip(result.note_codes, result.notes, strict=True):
            kinds.setdefault(Note(code, text.replace(f" {kind} corr", " \0 corr")), []).append(kind)
    return [Note(n.code, n.text.replace("\0", Scope(each).name)) for n, each in kinds.items()]


def _announce_cost(qcss: QCSS, options: Options) -> None:
    """Say beforehand how long the kinds with padding may take, if that is long."""
    from ..correlation.estimate import estimate

    seconds = {
        kind: estimate(qcss.shape, members_of(qcss).alphabet, options.at(kind=kind)).seconds
        for kind in options.scope.kinds
        if not Scope(kind).is_periodic
    }
    if sum(seconds.values()) > _LONG_SECONDS:
        times = (f"{timedelta(seconds=round(each))} for {kind}" for kind, each in seconds.items())
        _log.info(
            "Unless the set has reductions, this takes about %s; --kind limits the kinds.",
            " and ".join(times),
        )


def _on_members(qcss: QCSS, results: Mapping[str, Result]) -> list[Note]:
    """Return a note if the rows of each member form a complementary set."""
    from ..verification.zeros import complementary

    if (result := results.get(APERIODIC)) is None or min(qcss.shape) == 1:
        return []
    each = "Each member is a " + ("Golay pair" if result.K == 2 else "complementary set")
    if result.perfect:
        return [complementary(each, ", and any two are orthogonal at every shift")]
    # Off a lattice, the smaller of the two maxima is not proven to the last digit.
    proviso = "" if qcss.alphabet in LATTICE_ALPHABETS else ", to within rounding error"
    return [complementary(each, proviso)] if result.theta_auto == 0 else []
