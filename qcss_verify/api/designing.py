"""`design` and `select`: search for a set, and have the verifier measure it."""

import os
import secrets
from collections.abc import Sequence
from datetime import timedelta
from math import inf
from typing import Any

import numpy as np

from ..claim import Claim, parse_claim
from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..correlation.plan.stages import Progress
from ..designing.candidates import fitted, fitting_text
from ..designing.goal import Goal
from ..designing.results import Design, Selected
from ..designing.searching import Search
from ..designing.selecting import choose
from ..designing.shifting import shifted
from ..errors import InputError, excerpt, file_name, whole_number
from ..qcss import QCSS, members_of, with_changes
from ..scope import PERIODIC, Kinds, Scope
from ..sweeps.plan.durations import seconds_of
from ..verification.result import copy_with
from .checking import measured
from .sources import Given, Source, source_of

DEFAULT_SECONDS = 10.0
Budget = str | float | timedelta


def design(
    users: int,
    flock: int,
    length: int,
    alphabet: int,
    *,
    kind: Kinds = PERIODIC,
    zone: int | None = None,
    doppler: int | None = None,
    objective: float | None = None,
    balanced: bool = False,
    max_pmepr: float | None = None,
    start: Given | Sequence[Given] = (),
    budget: Budget | None = None,
    steps: int | None = None,
    seed: int | None = None,
    output: str | os.PathLike[str] | None = None,
    scheduler: object = None,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
) -> Design:
    """Search for the set of M = users, K = flock and N = length that has the least ϑ_max.

    The set is never worse than the catalogue's nearest sets. The keywords that are not listed here
    are `measure`'s.

    Args:
        alphabet: The entries are the roots of unity of this order.
        objective: A power P from 2 to 32. Then Σ|R/N|^P is minimised in place of ϑ_max.
        balanced: In each sequence, the counts of any two symbols differ by at most 1.
        max_pmepr: The largest PMEPR that any column may have.
        start: Sources of `check`, one or a list, that the result must be at least as good as.
        budget: The time to search, as seconds or as text such as "8h". The default is 10 s, or no
            limit with `steps`.
        steps: The number of steps to make. With `seed` and no budget, a run repeats exactly.
        output: A file that always holds the best set so far. A better set in it is kept.
        scheduler: A Dask scheduler's address or file, or a Client, whose workers then search.

    Returns:
        The verifier's result for the best set. The set itself is its `qcss`.

    Raises:
        InputError: If a value is wrong, the shape is too large, or no set was found that meets
            the constraints.

    Examples:
        >>> design(1, 1, 13, alphabet=2, kind="aperiodic", seed=1, steps=20000).theta_max
        1.0
    """
    scope = Scope(kind, zone, doppler)
    goal = Goal(users, flock, length, alphabet, scope, objective, balanced, max_pmepr)
    options = Options(threads=threads, memory=memory, scope=scope)
    starts = start if isinstance(start, list | tuple) else [start]
    path = None if output is None else file_name("output", output)
    return run_design(goal, options, starts, budget, steps, seed, path, scheduler, _silent)


def _silent(label: str, done: int, total: int) -> None:
    pass


def _seed_of(seed: object) -> int:
    return secrets.randbelow(10**9) if seed is None else whole_number("seed", seed, least=0)


def run_design(
    goal: Goal,
    options: Options,
    starts: Sequence[object],
    budget: Budget | None,
    steps: int | None,
    seed: int | None,
    path: str | None,
    scheduler: object,
    progress: Progress,
) -> Design:
    seed, most = _seed_of(seed), inf if steps is None else whole_number("steps", steps, least=0)
    seconds = seconds_of(budget) if budget is not None else DEFAULT_SECONDS if most == inf else inf
    search = Search(goal, options, path, progress)
    search.require_feasible(seconds if seconds < inf else 0)
    search.run([_start(each, goal, options) for each in starts], seed, most, seconds, scheduler)
    if search.best is None:
        raise InputError(
            f"no set with {goal.constraints} was found for K = {goal.K}, N = {goal.N} and the "
            f"alphabet {goal.alphabet}, and there may be none. Allow a higher --max-pmepr"
        )
    result = measured(Source("", search.best), options, None, progress)
    return Design.of(
        copy_with(result, notes=search.notes),
        search.best,
        found_by=search.found_by,
        objective=goal.objective,
        objective_value=search.figure if goal.objective else None,
        seed=seed,
        steps=search.steps,
    )


def _start(given: object, goal: Goal, options: Options) -> tuple[QCSS, str]:
    """Open a start. A file that does not say its own shape or alphabet is given the goal's."""
    errors = []
    for flags in ({}, {"flock": goal.K}, {"flock": goal.K, "alphabet": goal.alphabet}):
        try:
            source = source_of(given, flags, {}, options=options, prefers_file=True)
            name = source.name or "the given set"
            return fitted(source.qcss, goal), name + fitting_text(source.qcss.shape, goal)
        except InputError as error:
            errors.append(error)
    raise InputError(f"cannot start from {excerpt(given)}: {errors[0]}")


def select(
    source: Given,
    users: int | None = None,
    *,
    below: str | float | None = None,
    shifts: bool = False,
    kind: Kinds | None = None,
    zone: int | None = None,
    doppler: int | None = None,
    budget: Budget = DEFAULT_SECONDS,
    seed: int | None = None,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    **reading: Any,
) -> Selected:
    """Choose from a pool the M = users members that have the least ϑ_max.

    The keywords that are not listed here are `measure`'s.

    Args:
        source: The pool: a set, a file or a family.
        reading: Its reading keywords, parameters and operations, as for `check`.
        below: In place of `users`, choose as many members as have a ϑ_max strictly under this.
        shifts: Also choose a cyclic shift for each member.
        budget: The longest time to search, as seconds or as text such as "5m".
        seed: For the random choices of the search.

    Returns:
        The verifier's result, with `chosen`, `shifts`, `proven` and the set `qcss`.

    Raises:
        InputError: If the pool cannot be read, has too few members, or has none under `below`.

    Examples:
        >>> best = select("weil", 5, p=31)
        >>> best.theta_max, best.proven
        (9.0, True)
    """
    options = Options(threads=threads, memory=memory, scope=Scope(kind or PERIODIC, zone))
    pool = source_of(source, reading, options=options, prefers_file=True)
    pool.warn()
    options = options.at(**vars(pool.scope(kind, zone=zone, doppler=doppler)))
    return run_selection(pool, options, users, below, shifts, budget, seed, _silent)


def run_selection(
    source: Source,
    options: Options,
    users: int | None,
    below: object,
    with_shifts: bool,
    budget: Budget,
    seed: int | None,
    progress: Progress,
) -> Selected:
    pool, seconds, seed = source.qcss, seconds_of(budget), _seed_of(seed)
    if (users is None) == (below is None):
        raise InputError("give either --users M, or --below X for as many members as stay under X")
    claim: Claim | None = None if below is None else parse_claim(str(below))
    if claim and claim.equality:
        raise InputError(f"--below takes a number, not the equality {excerpt(below)}")
    if users is not None and whole_number("users", users, least=1) > len(pool):
        raise InputError(f"the pool has only {len(pool)} members, so {users} cannot be chosen")
    limit = claim.value if claim else None
    chosen, shifts, proven = choose(
        pool, users, limit, with_shifts, options, seconds, seed, progress
    )
    if not len(chosen):
        raise InputError(f"no member was found whose own correlation is under {below}")
    order = np.argsort(chosen)
    qcss = with_changes(shifted(pool, chosen[order], shifts[order]), members_of(pool).changes)
    result = measured(Source("", qcss), options, claim, progress)
    return Selected.of(
        result,
        qcss,
        chosen=tuple(chosen[order].tolist()),
        shifts=tuple(shifts[order].tolist()),
        proven=proven or bool(users and result.optimal),
        seed=seed,
    )
