"""`limit`: where a family's claimed ratio tends, derived from its formulas."""

import ctypes
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any, TypeVar, overload

from ..bounds import WELCH
from ..errors import InputError, TooLargeError, excerpt, whole_number
from ..notebook import TableList
from .catalogue import FAMILIES, Row, default_rows, family_of
from .family import Family
from .huge_cases import Undecided, checked, huge_runs
from .parameters.sizes import MAX_SIZE, SIZE, ascending, descending
from .parameters.spelling import as_typed, canonical_name, is_formula
from .paths import Path, climbing_path, has_ratio, path_of
from .resolve import MOST_FRUITLESS, case_with, formula_for, size_in

T = TypeVar("T")

# Seconds of the processor's time that SymPy may take for one limit. A busy machine does not count.
PATIENCE = 15.0
UNDECIDED = "undecided"
WEIGHTED = "Levenshtein, weighted"
_LARGE = 2**16  # a path is taken to go on for ever if it has a case of this size or more


@dataclass(frozen=True, kw_only=True)
class Limit:
    """The limit of claimed ϑ_max over the lower bound. Its fields are the keys of `limit --json`.

    Attributes:
        row: The family.
        path: How the sets grow, such as "n = 2, p → ∞".
        kind: The kind of correlation.
        bound: "Welch" or, for the aperiodic kind, "Levenshtein, weighted".
        limit: A number; None where it is infinite, depends on a parameter or is undecided.
        limit_text: "1", "√2", "∞", a formula in the free parameters, or "undecided".
        expansion: The limit with its leading term: "1 + 4/√q".
        variable: The letter in which ratio − limit ~ coefficient·variable^exponent. For an infinite
            limit, that term is the growth of the ratio itself.
        coefficient: That term's factor; None if it is not derived or depends on a parameter.
        exponent: That term's power; likewise None.
        rate: The exponent in terms of the length N, to set beside a report's measured decay.
        condition: What the limit asks of the free parameters, such as "K = o(M)".
        reason: Why it is undecided.
        assumed: What is taken on trust: that a path with conditions has cases without end.

    Examples:
        >>> limit(6, p=3).limit_text
        '√(3/2)'
    """

    row: int | str
    path: str
    kind: str
    bound: str
    limit: float | None = None
    limit_text: str = UNDECIDED
    expansion: str | None = None
    variable: str | None = None
    coefficient: float | None = None
    exponent: float | None = None
    rate: float | None = None
    condition: str | None = None
    reason: str | None = None
    assumed: str | None = None

    def to_json(self) -> dict[str, Any]:
        """Return the limit as `limit --json` prints it.

        Examples:
            >>> limit(3).to_json()["exponent"]
            -0.5
        """
        return asdict(self)


@overload
def limit(*, kind: str | None = None) -> list[Limit]: ...


@overload
def limit(row: Row, *, kind: str | None = None, **params: int | str) -> Limit: ...


def limit(
    row: Row | None = None, *, kind: str | None = None, **params: int | str
) -> Limit | list[Limit]:
    """Derive the limit of a family's claimed ratio, and its leading term. Nothing is measured.

    It proves the limit of the claim's formula, and not that any set meets the claim.

    Args:
        row: As for `build`. Without one, the result is a list for the 18 rows of Table 1.
        kind: By default the family's own.
        params: A number or a formula for some parameters. The family's optimal path gives the
            others.

    Returns:
        The limit, or a list of them. An undecided limit raises nothing, so read its `reason`.

    Raises:
        InputError: If the family is unknown or has no claim, or the parameters give no infinite
            path.

    Examples:
        >>> limit(3).expansion
        '1 + 4/√q'
        >>> limit(15).expansion, limit(15).condition
        ('1 + (K + 1)/(2p)', 'K = o(M)')
        >>> limit(15, K="(p-1)/2").limit_text
        '√2'
    """
    if row is not None:
        return limit_of(family_of(row), params, kind)
    if params:
        raise InputError("parameters need a row, as in limit 15 K=2")
    limits = (limit_of(FAMILIES[each], {}, kind) for each in default_rows())
    return TableList(limits, ("row", "path", "limit_text", "expansion", "condition"))


def limit_of(family: Family, params: Mapping[str, object], kind: str | None = None) -> Limit:
    if kind is not None and kind not in family.kinds:
        kinds = " and ".join(family.kinds)
        raise InputError(f"{family.title} claims {kinds} correlation, not {excerpt(kind)}")
    if not has_ratio(family):
        claim = "claims ϑ_max = 0" if family.claim else "has no claim"
        raise InputError(f"{family.title} {claim}, and so has no ratio")
    fixed = [_equation(family, name, value) for name, value in params.items()]
    # A sweep needs a number for K, which the optimal path gives. A limit keeps K as a letter.
    optimal = climbing_path(family, fixed).equations
    free = {choice.name for choice in family.choices if choice.required}
    usual = (equation.text for left, equation in optimal.items() if left not in free)
    path = path_of(family, *usual, *fixed, kind=kind)
    is_optimal = not fixed and family.optimal_while
    return limit_along(path, **{"condition": family.optimal_while} if is_optimal else {})


def _equation(family: Family, spelling: str, value: object) -> str:
    name = "μ" if spelling == "mu" and "mu" not in family.scope else canonical_name(spelling)
    letters = [each.name for each in family.choices if each.is_number]
    letters = [*family.size.names, *letters, *(each for each in "pnμ" if each in family.scope)]
    if name not in letters:
        listed = ", ".join(dict.fromkeys(letters))
        raise InputError(f"a path of {family.title} can fix {listed}, not {excerpt(spelling)}")
    if is_formula(value):
        return f"{name} = {formula_for(family, name, str(value)).text}"
    return f"{name} = {whole_number(name, as_typed(name, value), least=0)}"


def _require_no_end(path: Path) -> None:
    """Refuse a path that has only a few cases, along which the formulas would still have
    a limit.
    """
    family, growing = path.family, path.growing
    if growing is None:
        raise InputError("every parameter is fixed, so that nothing tends to infinity")
    # Choices are settled in order, so a formula cannot use a later choice that has no value yet.
    unset: list[str] = []
    for choice in reversed(family.choices):
        formula = path.given.get(choice.name)
        if formula and (needed := [name for name in unset if name in formula.parameters]):
            raise InputError(
                f"{choice.name} = {formula.text} needs {needed[0]}: give {needed[0]} too, or "
                f"write {needed[0]} as a formula in {choice.name}"
            )
        if not formula and choice.name != growing:
            unset.append(choice.name)
    if family.choice(growing):
        equations = path.equations.items()
        given = {name: each.sides[1] for name, each in equations if name in family.parameters}
        for value in range(1, MOST_FRUITLESS):
            with suppress(InputError):
                values = given | {growing: value}
                case_with(family, size_in(family, values), values)
                return
    elif first := next(path.cases(), None):
        # The parameters that stay letters are tried at their values in the first case.
        free = [
            each.name for each in family.choices if each.required and each.name not in path.given
        ]
        fixed = [f"{name} = {first.values[name]}" for name in free]
        path = path_of(family, path.text, *fixed)
        largest = next(descending(path.size, MAX_SIZE))[SIZE]
        try:
            if any(
                map(
                    path.case_at, islice(ascending(path.size, min(_LARGE, largest)), MOST_FRUITLESS)
                )
            ):
                return
        except TooLargeError:  # as 2^m is at such an m
            return
        advice = f". Give {free[0]} as a formula in the other parameters" if free else ""
        raise InputError(f"{family.title} has no large admissible case along {path.name}{advice}")
    raise InputError(f"{family.title} has no admissible case along {path.name}")


def limit_along(path: Path, **known: Any) -> Limit:
    """Derive the limit along a path, and hold it against the formulas at huge parameters.

    If SymPy cannot follow it, or the two disagree, the limit is undecided and says why.
    """
    _require_no_end(path)
    runs, is_sparse = huge_runs(path)
    from . import asymptotics  # loads SymPy

    bound = WEIGHTED if path.scope.is_aperiodic else WELCH
    fields: dict[str, Any] = {
        "row": path.family.row,
        "path": path.name,
        "kind": path.kind,
        "bound": bound,
    }
    family = path.family
    if is_sparse or (family.is_own and (family.size_conditions or _restricts_sizes(path))):
        fields["assumed"] = "The path goes on for ever: its conditions hold at ever larger sizes."
    try:
        derived = _within(PATIENCE, lambda: asymptotics.expansion(path))
        if derived.special:
            runs, _ = huge_runs(path, derived.special)
        fields |= checked(derived, runs) | known
    except TimeoutError:
        fields["reason"] = f"SymPy did not finish within {PATIENCE:.0f} seconds"
    except Undecided as reason:
        fields["reason"] = str(reason)
    except InputError:
        raise
    except Exception as error:  # On formulas that it cannot handle, SymPy raises almost any type.
        fields["reason"] = f"SymPy cannot expand these formulas ({type(error).__name__})"
    return Limit(**fields)


def _restricts_sizes(path: Path) -> bool:
    """Tell whether a condition on a choice, other than an inequality, depends on the size."""
    choices = {each.name for each in path.family.choices}
    clauses = (each for each in path.family.where if each.tree.operator not in "<≤>≥")
    return any(each.parameters & choices and each.parameters - choices for each in clauses)


def _within(seconds: float, work: Callable[[], T]) -> T:
    """Run `work` in a thread, and stop it after so many seconds of the processor's time.

    SymPy has no time limit of its own, and signals reach only the main thread on POSIX.
    """
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        end = time.process_time() + seconds
        while not wait([outcome], timeout=0.05).done and time.process_time() < end:
            pass
        return outcome.result(0)
    finally:
        if not outcome.done():  # this ends the thread at its next step of Python, and silently
            stop = ctypes.pythonapi.PyThreadState_SetAsyncExc
            stop(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit))
