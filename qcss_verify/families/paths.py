"""A family along one path to infinity: what a sweep climbs, a report fits and `limit` follows.

A path is a few equations, such as n = 2 or K = (p − 1)/2. One whose left side is a choice gives
that choice its value. Any other selects among the sizes. The remaining choices keep their defaults.

A family's `series` are its notable paths, the optimal one first. Its `holds` list letters, or
differences of letters, each of which can be held constant to make a further path through a case.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from .. import limits
from ..errors import InputError, TooLargeError, excerpt
from ..formulas.formula import Formula
from ..scope import Scope
from .case import Case
from .family import Family
from .parameters.sizes import FieldSize, Size, Values, ascending
from .resolve import MOST_FRUITLESS, example_case, simplest


@dataclass(frozen=True)
class Path:
    """A way for a family's sets to grow, given by equations among its parameters."""

    family: Family = field(repr=False)
    text: str  # the equations, in the order of the family's parameters
    kind: str
    equations: Mapping[str, Formula] = field(repr=False, compare=False)  # by their left sides

    @property
    def scope(self) -> Scope:
        """Its kind of correlation. The zone and the Doppler range vary along it."""
        return Scope(self.kind)

    @property
    def name(self) -> str:
        names, size = self.family.series_names, self.family.size
        if self.text in names:
            return names[self.text]
        if len(self.equations) == 1 and (left := next(iter(self.equations))) in names:
            return names[left].format(self.equations[left].sides[1].text)
        listed = self.text.replace(" and ", ", ")
        if listed and not self.equations.keys() & {*size.names, "p", "n"} - self.given.keys():
            return listed
        return ", ".join(filter(None, (listed, self.growing and f"{self.growing} → ∞")))

    @cached_property
    def size(self) -> Size:
        """The family's size, narrowed to a p or an n that the path fixes."""
        size = self.family.size
        if not isinstance(size, FieldSize):
            return size

        def fixed(letter: str) -> int | None:
            equation = None if self.family.choice(letter) else self.equations.get(letter)
            text = equation.sides[1].text if equation else ""
            return int(text) if text.isdigit() else None

        return replace(size, only_p=size.only_p or fixed("p"), only_n=size.only_n or fixed("n"))

    @property
    def growing(self) -> str | None:
        """The parameter that tends to infinity: the size or, if that is fixed, a choice."""
        size, choices = self.size, [each.name for each in self.family.choices if each.is_number]
        if not isinstance(size, FieldSize):
            of_size: str | None = size.name
        elif size.only_n:
            of_size = None if size.only_p or "q" in self.equations else "p"
        else:
            of_size = "q" if size == self.family.size else "n"
        return next(
            (name for name in (of_size, *choices) if name and name not in self.equations), None
        )

    @cached_property
    def given(self) -> dict[str, Formula]:
        """The values of its choices."""
        equations = self.equations.items()
        return {name: each.sides[1] for name, each in equations if self.family.choice(name)}

    def cases(self) -> Iterator[Case]:
        """Yield every case on the path by growing size, up to the size limits."""
        fruitless = 0
        try:
            for size in ascending(self.size):
                case = self.case_at(size)
                fruitless = 0 if case else fruitless + 1
                if fruitless > MOST_FRUITLESS:
                    return
                if case:
                    limits.require_within_limits(*case.built_shape, alphabet=1)
                    # The shape only grows, but a later prime power may have a smaller alphabet.
                    if case.alphabet <= limits.MAX_ALPHABET:
                        yield case
        except TooLargeError:
            return

    def case_at(self, size: Values) -> Case | None:
        case = simplest(self.family, size, self.given)
        return case if case and self._selects(case) else None

    def contains(self, case: Case) -> bool:
        v = case.values
        for choice in self.family.choices:
            if choice.name not in self.equations and choice.name != self.growing:
                default = choice.default
                if v[choice.name] != default.value(v) if default else not choice.is_usual(v):
                    return False
        return self._selects(case)

    def _selects(self, case: Case) -> bool:
        M, K, _ = case.shape
        # The catalogue's paths are climbed for their ratios, and only M > K gives one.
        M *= case.doppler or 1
        needs_ratio = has_ratio(self.family) and not self.family.is_own
        holds = all(equation.holds(case.values) for equation in self.equations.values())
        return holds and (M > K or not needs_ratio)


def has_ratio(family: Family) -> bool:
    return family.claim is not None and family.claim.text != "0"


def _equations_in(text: str, family: Family) -> dict[str, Formula]:
    clauses = Formula(text, family.scope).clauses() if text else []
    if any(clause.tree.operator != "=" for clause in clauses):
        raise InputError(f"a path is made of equations, unlike {excerpt(text)}")
    return {clause.sides[0].text: clause for clause in clauses}


def path_of(family: Family, *texts: str, kind: str | None = None) -> Path:
    """Make the path of these equations. Of two with the same left side, the later counts."""
    equations: dict[str, Formula] = {}
    for text in texts:
        equations |= _equations_in(text, family)
    for choice in family.choices:  # a default need not be said, so that a path has one spelling
        said = equations.get(choice.name)
        if said and choice.default and said.sides[1].text == choice.default.text:
            del equations[choice.name]
    order = {name: place for place, name in enumerate(family.parameters)}
    equations = dict(sorted(equations.items(), key=lambda each: order.get(each[0], -1)))
    text = " and ".join(equation.text for equation in equations.values())
    return Path(family, text, kind or family.kinds[0], equations)


def climbing_path(family: Family, fixed: Iterable[str] = (), kind: str | None = None) -> Path:
    """Return the family's optimal path, changed by the `fixed` equations.

    Without a listed path, each choice that has no default keeps its value in the example.
    """
    if family.series:
        optimal = path_of(family, family.series[0]).equations
        usual = {left: equation.text for left, equation in optimal.items()}
    else:
        required = [choice.name for choice in family.choices if choice.required]
        example = example_case(family, first=True).values if required else {}
        if lists := [name for name in required if isinstance(example[name], tuple)]:
            raise InputError(f"{family.title} has no path to climb: {lists[0]} needs a default")
        usual = {name: f"{name} = {example[name]}" for name in required}
        size, defaults = family.size, family.size_defaults
        if isinstance(size, FieldSize) and not (size.only_p or size.only_n):
            # Of p and n, one that has a default keeps it, and the other grows.
            for name in [each for each in "np" if each in defaults][:1]:
                usual[name] = f"{name} = {defaults[name]}"
    fixed = list(fixed)
    if path_of(family, *fixed).equations.keys() & family.size.names:
        usual = {left: text for left, text in usual.items() if left not in family.size.names}
    return path_of(family, *usual.values(), *fixed, kind=kind)


def listed_paths(family: Family, kind: str | None = None) -> tuple[Path, ...]:
    """Return the family's notable paths, the optimal one first; none if it claims no ratio."""
    if not has_ratio(family) or (kind or family.kinds[0]) not in family.kinds:
        return ()
    others = (path_of(family, text, kind=kind) for text in family.series[1:])
    return (climbing_path(family, kind=kind), *others)


def paths_of(case: Case, kind: str | None = None, swept: Iterable[str] = ()) -> tuple[Path, ...]:
    """Return the paths through a case: those that were `swept`, the listed ones, and the others."""
    family, v = case.family, case.values
    if not has_ratio(family) or (kind or family.kinds[0]) not in family.kinds:
        return ()
    if any(each.is_number and isinstance(v[each.name], tuple) for each in family.choices):
        return ()  # No equation can hold a list fixed.

    def holding(base: str, held: str) -> Path:
        path = path_of(family, _as_it_is(Formula(held, family.scope), v) if held else "", base)
        constant = (
            f"{choice.name} = {v[choice.name]}"
            for choice in family.choices
            if choice.is_number and choice.name not in (*path.equations, path.growing)
            if not choice.default or v[choice.name] != choice.default.value(v)
        )
        return path_of(family, path.text, *constant, kind=kind)

    paths = []
    for base in swept:
        with suppress(InputError):  # the equations of an earlier version, in other letters
            paths += [holding(base, held) for held in _holds(family) or ("",)]
    paths += (path_of(family, text, kind=kind) for text in family.series)
    paths += (holding("", held) for held in _holds(family))
    return tuple(path for path in dict.fromkeys(paths) if path.contains(case))


def _holds(family: Family) -> tuple[str, ...]:
    """List what may be held fixed along a path.

    A user's formulas in p or n may have no limit until one of the two is held.
    """
    size, formulas = family.size, (*family.shape, family.claim)
    is_field = isinstance(size, FieldSize) and not (size.only_p or size.only_n)
    if family.is_own and is_field and not family.choice("n"):
        used = frozenset().union(*(formula.parameters for formula in formulas if formula))
        return ("", "n", "p") if used & {"p", "n"} else ("",)
    return family.holds


def _as_it_is(held: Formula, v: Values) -> str:
    """Write the equation that keeps a letter, or a difference such as N − q, at its
    present value.
    """
    value = held.whole(v)
    if held.tree.operator != "−":
        return f"{held.text} = {value}"
    letter, base = held.sides
    offset = f" {'+' if value > 0 else '−'} {abs(value)}" if value else ""
    return f"{letter.text} = {base.text}{offset}"
