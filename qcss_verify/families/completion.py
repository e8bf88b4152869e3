"""From a family and one of its sizes to cases: the choices, the conditions and the limits."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from .. import limits
from ..errors import InputError, TooLargeError, shown, whole_number
from ..formulas.formula import Formula, NoValueError
from .case import Case
from .family import Family
from .parameters.choices import Choice, Given
from .parameters.sizes import SizeError, Values

_MOST_TRIED = 64  # values of a choice, in the search for one case of a size


def size_in(family: Family, given: Given) -> Values:
    """The values of the size's letters. A formula among them may use the given numbers."""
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


def chosen(choice: Choice, v: Values, given: Given) -> Values:
    """`v` with this choice settled. It may be given as a formula in the other parameters."""
    if isinstance(given.get(choice.name), Formula):
        given = {**given, choice.name: _evaluated(choice.name, given, v)}
    return choice.choose(v, given)


def _evaluated(name: str, given: Given, settled: Values) -> int:
    formula = given[name]
    assert isinstance(formula, Formula)
    others = {key: value for key, value in given.items() if key != name}  # so that a circle ends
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
    """The case with the given choices, of any size."""
    v = size
    for choice in family.choices:
        v = chosen(choice, v, given)
    return case_of(family, v)


def case_of(family: Family, v: Values) -> Case:
    """The case at values that satisfy the family's conditions, if its shape can be built."""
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
        length = "period" if family.plain else "length"
        raise SizeError(f"the {length} must be at least 2, but these parameters give {N}")
    if min(M, K, N, alphabet, zone, doppler) < 1:
        raise _unusable(family, v)
    return Case(family, v, shape, alphabet)


def _unusable(family: Family, v: Values) -> SizeError:
    """Names the formula that is no positive whole number."""
    formulas = {**family.shape._asdict(), "the alphabet": family.alphabet, "the zone": family.zone}
    formulas["doppler"] = family.doppler
    for name, formula in formulas.items():
        try:
            if formula is None or (value := formula.whole(v)) > 0:
                continue
            cause = f"it must be at least 1, but is {shown(value)}"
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
    """`given` with each admissible value of every omitted choice that a sweep runs through."""
    choices = family.choices if choices is None else choices
    if not any(choice.is_swept and choice.name not in given for choice in choices):
        yield dict(given)
        return
    choice, *later = choices
    if choice.is_swept and choice.name not in given:
        for option in choice.options(v, _MOST_TRIED):
            yield from completions(family, v, {**given, choice.name: option}, choices)
    else:
        yield from completions(family, chosen(choice, v, given), given, later)


def simplest(family: Family, size: Values, given: Given) -> Case | None:
    """The case with the given choices, defaults, and else the least values; None if there is none.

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
