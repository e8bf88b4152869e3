"""From a family and one of its sizes to cases: the choices, the QCSS condition and the limits."""

from collections.abc import Iterator, Mapping

from .. import limits
from ..errors import InputError
from .case import Case
from .family import Family
from .parameters.sizes import SizeError
from .parameters.values import Values


def case_with(family: Family, size: Values, given: Mapping[str, object]) -> Case:
    """The case with the given choices, of any size."""
    v = size
    for choice in family.choices:
        v = choice.choose(v, given)
    M, K, N = family.shape.at(v)
    if family.is_quasi_complementary and not (M > K > 1 and N > 1):
        raise SizeError(
            f"a QCSS needs M > K > 1 and N > 1, but these parameters give M = {M}, K = {K}, N = {N}"
        )
    if N < 2:
        length = "period" if family.plain else "length"
        raise SizeError(f"the {length} must be at least 2, but these parameters give {N}")
    return Case(family, v)


def within_limits(case: Case) -> Case:
    limits.require_within_limits(*case.built_shape, case.alphabet)
    return case


def completions(
    family: Family, size: Values, given: Mapping[str, object], name: str
) -> Iterator[dict[str, object]]:
    """`given` with each admissible value of the choice `name`, or alone if that is not open."""
    if name in given or name not in family.parameters:
        yield dict(given)
        return
    v = size
    for choice in family.choices:
        if choice.name == name:
            yield from ({**given, name: option} for option in choice.options(v))
            return
        v = choice.choose(v, given)


def simplest(family: Family, size: Values, given: Mapping[str, object]) -> Case | None:
    """The case with the given choices, defaults, and else the least K; None if there is none."""
    try:
        if any(choice.required for choice in family.choices):
            given = next(completions(family, size, given, "K"))
        return case_with(family, size, given)
    except (InputError, StopIteration):
        return None
