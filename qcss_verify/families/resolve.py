"""From a row and a user's parameters to a case, or to the reason why there is none."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from math import prod
from typing import Any

from .. import limits
from ..errors import InputError, TooLargeError, excerpt, whole_number
from ..formulas.formula import Formula, NoValueError
from ..qcss import QCSS
from .case import Case
from .catalogue import Row, family_of
from .family import Family
from .parameters.choices import Choice, Given, NumberError
from .parameters.sizes import SIZE, Size, SizeError, Values, ascending, descending
from .parameters.spelling import as_typed, assignments, canonical_name, is_formula

# --- From a family and one of its sizes to cases: the choices, the conditions and the limits.

_MOST_TRIED = 64  # values of a choice, in the search for one case of a size


def size_in(family: Family, given: Given) -> Values:
    """Read the values of the letters that set the size.

    A formula among them may use the given numbers.
    """
    for name in family.size.names:
        if isinstance(given.get(name), Formula):
            given = {**given, name: _evaluated(name, given, {})}
    size = family.size.read(given)
    require_size_conditions(family, size)
    return size


def require_size_conditions(family: Family, size: Values) -> None:
    for clause in family.size_conditions:
        if not clause.holds(size):
            found = ", ".join(f"{name} = {size[name]}" for name in sorted(clause.parameters))
            raise SizeError(f"{clause.text} must hold" + (f", but {found}" if found else ""))


def settle(choice: Choice, v: Values, given: Given) -> Values:
    """Return `v` with this choice settled. It may be given as a formula in the other parameters."""
    if isinstance(given.get(choice.name), Formula):
        given = {**given, choice.name: _evaluated(choice.name, given, v)}
    return choice.choose(v, given)


def _evaluated(name: str, given: Given, settled: Values) -> int:
    formula = given[name]
    assert isinstance(formula, Formula)
    # Without this name, formulas that depend on each other fail instead of recursing for ever.
    others = {key: value for key, value in given.items() if key != name}
    letters = dict(settled)
    for needed in sorted(formula.parameters - settled.keys()):
        if needed not in others:
            raise InputError(f"{name} = {formula.text} needs a number for {needed}")
        is_formula = isinstance(others[needed], Formula)
        letters[needed] = (
            _evaluated(needed, others, settled)
            if is_formula
            else whole_number(needed, others[needed])
        )
    try:
        return formula.whole(letters)
    except NoValueError as error:
        raise SizeError(f"{name} = {formula.text} cannot be used here: {error}") from None


def case_with(family: Family, size: Values, given: Given) -> Case:
    """Make the case of this size with the given choices. The size limits are not checked."""
    v = size
    for choice in family.choices:
        v = settle(choice, v, given)
    return case_of(family, v)


def case_of(family: Family, v: Values) -> Case:
    """Make the case at values that meet the family's conditions, or refuse a shape that
    is no set.
    """
    try:
        M, K, N = shape = family.shape.at(v)
        alphabet, zone = family.alphabet.whole(v), family.zone.whole(v) if family.zone else 1
        doppler = family.doppler.whole(v) if family.doppler else 1
    except NoValueError:
        raise _unusable(family, v) from None
    if family.is_quasi_complementary and not (M > K > 1 and N > 1):
        raise SizeError(
            f"a QCSS needs M > K > 1 and N > 1, but these parameters give M = {M}, K = {K}, N = {N}"
        )
    if N < 2 and not family.is_own:
        length = "period" if family.is_sequence_set else "length"
        raise SizeError(f"the {length} must be at least 2, but these parameters give {N}")
    if min(M, K, N, alphabet, zone, doppler) < 1:
        raise _unusable(family, v)
    return Case(family, v, shape, alphabet)


def _unusable(family: Family, v: Values) -> SizeError:
    """Make an error that names the formula whose value is no positive whole number."""
    formulas = {**family.shape._asdict(), "the alphabet": family.alphabet, "the zone": family.zone}
    formulas["doppler"] = family.doppler
    for name, formula in formulas.items():
        try:
            if formula is None or (value := formula.whole(v)) > 0:
                continue
            cause = f"it must be at least 1, but is {excerpt(value)}"
        except NoValueError as error:
            cause = str(error)
        assert formula is not None
        place = f" ({family.location})" if family.location else ""
        return SizeError(f"{name} = {formula.text}{place} cannot be used here: {cause}")
    raise AssertionError("every formula is usable")


def within_limits(case: Case) -> Case:
    limits.require_within_limits(*case.built_shape, case.alphabet)
    return case


def completions(
    family: Family, v: Values, given: Given, choices: Sequence[Choice] | None = None
) -> Iterator[dict[str, object]]:
    """Yield `given` with each admissible value of every omitted choice that a sweep runs
    through.
    """
    choices = family.choices if choices is None else choices
    if not any(choice.is_swept and choice.name not in given for choice in choices):
        yield dict(given)
        return
    choice, *later = choices
    if choice.is_swept and choice.name not in given:
        for option in choice.options(v, _MOST_TRIED):
            yield from completions(family, v, {**given, choice.name: option}, choices)
    else:
        yield from completions(family, settle(choice, v, given), given, later)


def simplest(family: Family, size: Values, given: Given) -> Case | None:
    """Return the case with the given choices, then defaults, and then the least values; or None.

    A formula that outgrows all bounds raises a TooLargeError.
    """
    is_open = any(choice.required and choice.name not in given for choice in family.choices)
    try:
        require_size_conditions(family, size)
        for each in islice(completions(family, size, given), _MOST_TRIED) if is_open else [given]:
            with suppress(SizeError):
                return case_with(family, size, each)
    except TooLargeError:
        raise
    except InputError:
        pass
    return None


# --- Admissible parameters to offer: a family's first ones, an example, or some near given ones.

_ATTEMPTS = 300
MOST_FRUITLESS = 20_000  # sizes in a row without a case, after which there is taken to be no more
_EXAMPLE_WORK = 2**26  # M²·K·N of an example that the family does not name: well under a second
_EXAMPLE_ENTRIES = 2**21


def first_cases(family: Family) -> Iterator[Case]:
    """Yield the simplest case of each size, from the smallest up."""
    fruitless = 0
    with suppress(TooLargeError):
        for size in ascending(family.size):
            if case := simplest(family, size, {}):
                fruitless = 0
                yield case
            elif (fruitless := fruitless + 1) > MOST_FRUITLESS:
                return


def example_case(family: Family, first: bool = False) -> Case:
    """Return the case that the family names.

    Failing that, return its `first` case, or its last one of modest size.
    """
    if family.example is not None:
        given = {**family.size_defaults, **family.example}
        try:
            if unknown := [name for name in given if name not in family.parameters]:
                raise InputError(f"there is no parameter {unknown[0]}")
            if missing := family.size.missing(given):
                raise InputError(f"it lacks {missing[0]}")
            return within_limits(case_with(family, size_in(family, given), given))
        except InputError as error:
            raise InputError(f"{family.location}: cannot use the example: {error}") from None
    found = None
    for case in islice(first_cases(family), 1 if first else _ATTEMPTS):
        entries = prod(case.shape)
        if found and (entries * case.shape[0] > _EXAMPLE_WORK or entries > _EXAMPLE_ENTRIES):
            break
        found = case
    if found is None:
        raise InputError(
            f"{family.location}: {family.name} has no admissible parameters: `where` must hold, "
            f"and {family.shape_text} and {family.alphabet.text} must be positive whole numbers"
        )
    return found


def nearby_cases(family: Family, params: Mapping[str, object]) -> list[Case]:
    """List cases of nearby sizes that keep as much of `params` as they can."""
    if any(isinstance(params.get(name), Formula) for name in family.size.names):
        return []
    target, neighbourhoods = family.size.neighbourhoods(params)
    kept = {name: value for name, value in params.items() if isinstance(value, int | Formula)}
    for sizes in (neighbourhoods, [family.size]):
        for given in (kept, {}):
            found = [
                _closest(family, size, target, given, below)
                for size in sizes
                for below in (True, False)
            ]
            if any(found):
                return sorted(dict.fromkeys(filter(None, found)), key=lambda c: c.values[SIZE])
    return []


def _closest(
    family: Family, size: Size, target: int, given: Mapping[str, object], below: bool
) -> Case | None:
    sizes = descending(size, target) if below else ascending(size, target + 1)
    for _ in range(_ATTEMPTS):
        if (v := next(sizes, None)) is None:
            break
        try:
            if case := simplest(family, v, given):
                return within_limits(case)
        except TooLargeError:
            if not below:
                break
            sizes = descending(size, v[SIZE] * 7 // 8)
    return None


# --- From a row and a user's parameters to cases, or to the reason why there is none.


@dataclass(frozen=True)
class Rejection:
    params: dict[str, object]
    reason: str
    too_large: bool


def resolve(row: object, params: Mapping[str, object]) -> Case:
    """Find the case by the formulas alone.

    An error names the broken rule, and what to try instead.

    >>> resolve(16, {"q": 16, "K": 3})
    Case(16 p=2 n=4 r=15 K=3)
    >>> resolve(15, {"p": 13, "K": "(p-1)/2"})
    Case(15 p=13 K=6)
    """
    family = family_of(row)
    given = checked_names(family, params)
    given = _size_defaults(family, given) | given
    _require_complete(family, given)
    try:
        size = size_in(family, given)
        return within_limits(case_with(family, size, given))
    except InputError as error:
        message = f"{family.title}: {error}"
        if isinstance(error, NumberError) and (nearby := error.nearby()):
            message += f".{nearby}"
        elif isinstance(error, SizeError | TooLargeError):
            message += _offer(family, given)
        raise (TooLargeError if isinstance(error, TooLargeError) else InputError)(message) from None


def require_names(family: Family, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values with the size's defaults, or raise for an unknown or missing name."""
    given = checked_names(family, values)
    given = _size_defaults(family, given) | given
    _require_complete(family, given)
    for choice in family.choices:
        if choice.is_swept and not choice.is_listable and choice.name not in given:
            raise InputError(
                f"{family.title} needs {choice.name}: {choice.rule}. {_example(family)}"
            )
    return given


def admissible(row: object, values: Mapping[str, Any]) -> Iterator[Case | Rejection]:
    """Yield the case with these values, or its rejection. An omitted K stands for each one.

    An unknown or missing name is not a rejection, and raises an InputError at once.
    """
    family = family_of(row)
    return _outcomes(family, require_names(family, values))


def _outcomes(family: Family, given: dict[str, object]) -> Iterator[Case | Rejection]:
    def rejection(params: dict[str, object], error: InputError) -> Rejection:
        return Rejection(params, str(error), isinstance(error, TooLargeError))

    try:
        size = size_in(family, given)
        params = None
        for params in completions(family, size, given):
            try:
                yield within_limits(case_with(family, size, params))
            except InputError as error:
                yield rejection(params, error)
        if params is None:
            swept = (
                each.name for each in family.choices if each.is_swept and each.name not in given
            )
            raise InputError(f"no {' or '.join(swept)} is admissible at these parameters")
    except InputError as error:
        yield rejection(given, error)


def checked_names(family: Family, params: Mapping[str, Any]) -> dict[str, Any]:
    """Check the parameters' names against the family's, and parse the values that are formulas."""
    found: dict[str, Any] = {}
    for spelling, value in params.items():
        name = canonical_name(spelling)
        if name not in family.parameters:
            raise InputError(
                f"{family.title} has no parameter {excerpt(spelling)}; it takes "
                f"{', '.join(family.parameters)}. {_example(family)}"
            )
        if name in found:
            raise InputError(f"{name} is given twice")
        choice = family.choice(name)
        if is_formula(value) and (choice is None or choice.is_number):
            value = formula_for(family, name, value)
        found[name] = as_typed(name, value)
    return found


def formula_for(family: Family, name: str, text: str) -> Formula:
    """Parse a user's formula for one parameter in terms of the others."""
    try:
        formula = Formula(text, family.scope)
        if formula.tree.is_condition:
            raise InputError("it must be a number")
        if name in formula.parameters:
            raise InputError(f"it depends on {name} itself")
    except InputError as error:
        raise InputError(
            f"{name} must be a whole number or a formula, not {excerpt(text)}: {error}"
        ) from None
    return formula


def _size_defaults(family: Family, given: Mapping[str, object]) -> dict[str, int]:
    """Return the defaults in a builder's signature, such as n=2, unless q is given for p and n."""
    return {} if "q" in given else dict(family.size_defaults)


def _require_complete(family: Family, given: Mapping[str, object]) -> None:
    if missing := family.size.missing(given):
        alternative = " (or q)" if len(family.size.names) > 1 else ""
        raise InputError(
            f"{family.title} needs {' and '.join(missing)}{alternative}: {family.size.rule}. "
            + _example(family)
        )


def _example(family: Family) -> str:
    first = next(first_cases(family), None) or example_case(family)
    return f"For example: {assignments(first.params)}."


def _offer(family: Family, given: Mapping[str, object]) -> str:
    def spelt(case: Case) -> str:
        if "q" not in given:
            return assignments(case.params)
        choices = {k: value for k, value in case.params.items() if k not in family.size.names}
        return assignments({"q": case.values["q"], **choices})

    nearby = "; ".join(map(spelt, nearby_cases(family, given)))
    return f". Nearby admissible parameters: {nearby}." if nearby else "."


def build(row: Row, **params: object) -> QCSS:
    """Build a family's set at these parameters. Its members are made when they are asked for.

    Args:
        row: 1 to 18 of the paper's Table 1, "S1" to "S11" of its Table 2, a name such as "gold", or
            your own `family`: the function, or "mine.py:squares".
        params: Those that `qcss-verify list ROW` names. `q` may stand for `p` and `n`, and a
            formula for a number, as in K="(p-1)/2".

    Returns:
        The set.

    Raises:
        InputError: If the family is unknown, the set is too large, or the parameters are not
            admissible. The message then offers nearby ones.

    Examples:
        >>> build(17, N=9)
        QCSS(shape=(18, 9, 9), alphabet=9)
        >>> build("golay", m=2).exponents.tolist()
        [[[0, 0, 0, 1], [0, 0, 1, 0]]]
    """
    return resolve(row, params).build()
