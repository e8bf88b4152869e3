"""`family`, the decorator that makes a function a family. The catalogue is written with it too."""

import inspect
import linecache
import re
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from numbers import Integral
from pathlib import PurePath
from types import FunctionType
from typing import Any, NamedTuple, TypeVar, cast

from ..claim import split_relation
from ..errors import InputError, excerpt, whole_number
from ..formulas.formula import Formula, Scope
from ..formulas.syntax import KEYWORDS
from ..scope import KINDS
from .family import OWN, Family, ShapeFormulas
from .parameters.choices import Choice, Default, Number, OwnList, listed
from .parameters.sizes import size_of

Builder = TypeVar("Builder", bound=Callable[..., Any])
Text = str | int

# A parameter is passed by keyword beside these, or is written in formulas beside them.
_TAKEN_NAMES = (
    *("row", "rows", "kind", "zone", "method", "symmetry", "threads", "memory", "exact", "db"),
    *("distribution", "plan", "budget", "until", "scheduler", "dry_run", "doppler", "ρ", *KEYWORDS),
)
_LIST_TYPE = r"(?i)(<class ')?([\w.]+\.)?(tuple|list|sequence)\b"
_LIST_WITHOUT_DEFAULT = "list"  # as a store keeps it, in place of the default
ATTRIBUTE = "_qcss_family"  # of a decorated function

# The latest function of each row, or the full address of its file, so that a result's row finds it.
DECLARED: dict[int | str, Callable[..., Any] | str] = {}


class Letter(NamedTuple):
    """A letter of the catalogue's formulas that is no parameter."""

    formula: str | None  # None where a list among the parameters gives its value
    meaning: str


MU = {"μ": Letter("lpf(N)", "μ is the least prime factor of N")}


def family(
    *,
    shape: Sequence[Text],
    alphabet: Text,
    claim: Text | float | None = None,
    where: str | None = None,
    equality: str | None = None,
    kind: str | Sequence[str] = "periodic",
    zone: Text | None = None,
    doppler: Text | None = None,
    example: Mapping[str, Any] | None = None,
    name: str | None = None,
    source: str = "This work",
) -> Callable[[Builder], Builder]:
    """Make a function a family, which then serves wherever a row does.

    The function's parameters are the family's. `p` is a prime, `p` with `n` gives q = p^n, `q`
    alone is a prime power, and any other is a whole number from 1. One that has a tuple as its
    default or its type is a list, and arrives as a tuple. The function returns the M × K × N
    exponents as integers, which need not be reduced, or a `QCSS`. If it also takes `members`, an
    array of member numbers, it returns only those.

    Args:
        shape: The formulas of M, K and N.
        alphabet: The formula of A. An exponent e stands for the entry exp(2πi·e/A).
        claim: A bound on ϑ_max or, after "=", its value. It may also use M, K, N and A.
            Without a claim the sets are measured, and get no verdict.
        where: What the parameters must satisfy: comparisons, joined by `and` and `or`.
        equality: The cases in which a bound is claimed to be met, as in "n > 1".
        kind: "periodic", "aperiodic" or "odd"; or several, of which the first is the default.
        zone: The claim covers only the shifts with |τ| < zone.
        doppler: The claim also covers the Doppler shifts with |f| < doppler.
        example: The parameters that `table` measures; by default those of a set of modest size.
        name: For reports; by default the function's.
        source: For the table of a paper.

    Returns:
        The decorator. You can still call the decorated function yourself.

    Raises:
        InputError: From the decorator, if a formula cannot be read or does not fit the function.

    Examples:
        >>> import numpy as np, qcss_verify as qv
        >>> @qv.family(shape=("p", 1, "p"), alphabet="p", claim="= sqrt(p)", where="p >= 5")
        ... def alltop(p):
        ...     m, t = np.ogrid[:p, :p]
        ...     return t**3 + m * t
        >>> qv.verify(alltop, p=7).verdict
        'attained'
    """
    stated: dict[str, Any] = {"shape": shape, "alphabet": alphabet, "claim": claim, "zone": zone}
    stated |= {
        "doppler": doppler,
        "where": where,
        "equality": equality,
        "kind": kind,
        "example": example,
        "source": source,
    }
    caller = inspect.currentframe().f_back  # type: ignore[union-attr]
    assert caller is not None
    code_file, line, file = (
        caller.f_code.co_filename,
        caller.f_lineno,
        caller.f_globals.get("__file__"),
    )

    def decorate(builder: Builder) -> Builder:
        # A notebook's cells have temporary files, whose names mean nothing to the user.
        home = PurePath(file).name if file else "notebook"
        try:
            if not callable(builder):
                raise InputError(f"`family` decorates a function, not {excerpt(builder)}")
            title = getattr(builder, "__name__", "builder").strip("<>")
            declared = declare(
                builder,
                **stated,
                row=f"{home}:{title}",
                name=str(name or title),
                definition=" ".join((inspect.getdoc(builder) or "").split("\n\n")[0].split()),
                origin=f"The function {title} of {home if file else 'a notebook'}.",
                location=f"{home}, line {line}",
                file=file,
            )
        except InputError as error:
            keyword = getattr(error, "keyword", None)
            raise InputError(
                f"{home}, line {_line_of(keyword, code_file, line)}: {error}"
            ) from None
        return _remembered(declared.row, _decorated(builder, declared))

    return decorate


def _remembered(row: int | str, function: Builder) -> Builder:
    # A user may keep the decorator in a variable, which is then copied with the globals that it
    # names. So it must not name DECLARED, which holds everyone's builders.
    DECLARED[row] = function
    return function


def _line_of(keyword: str | None, file: str, first: int) -> int:
    """Find the line on which a decorator of several lines has this keyword."""
    for number in range(first, first + 20):
        text = linecache.getline(file, number)
        if f"{keyword}=" in text.replace(" ", ""):
            return number
        if text.lstrip().startswith("def "):
            break
    return first


def catalogue_family(row: int | str, name: str, **keywords: Any) -> Callable[[Builder], Builder]:
    """Declare a family of the catalogue.

    It takes the keywords of `family`, and those of `_parsed`.
    """
    return lambda builder: _decorated(builder, declare(builder, row=row, name=name, **keywords))


def catalogued(**keywords: Any) -> Callable[[Builder], Builder]:
    """Take a function that `family` has decorated into the catalogue, under its own name."""

    def decorate(builder: Builder) -> Builder:
        own = declared_by(builder)
        assert own is not None
        del DECLARED[own.row]
        changes = {"row": builder.__name__.replace("_", "-"), "location": "", "file": None}
        return _decorated(builder, declare(builder, **{**own.declaration, **changes, **keywords}))

    return decorate


def _decorated(builder: Builder, declared: Family) -> Builder:
    """Attach a family to a new wrapper of the builder, since two families may share one builder."""

    @wraps(builder)
    def function(*arguments: Any, **keywords: Any) -> Any:
        return builder(*arguments, **keywords)

    setattr(function, ATTRIBUTE, (function, declared))
    return cast(Builder, function)


def declared_by(value: object) -> Family | None:
    """Return the family of a decorated function, and None for any other value.

    `functools.wraps` copies the attribute to a further wrapper, which the family does not call.
    """
    is_function = isinstance(value, FunctionType)
    function, declared = vars(value).get(ATTRIBUTE, (None, None)) if is_function else (None, None)
    return declared if function is value else None


def declare(builder: Callable[..., Any] | None, **declaration: Any) -> Family:
    """Make the family that these keywords describe. They are those of `_parsed`."""
    if "parameters" not in declaration:
        assert builder is not None
        declaration["parameters"] = _parameters_of(builder)
    return Family(builder=builder, declaration=declaration, **_parsed(**declaration))


def _number_or_list(name: str, value: object) -> int | list[int]:
    is_list = isinstance(value, list | tuple | range)
    return listed(name, value) if is_list else whole_number(name, value)


def _parameters_of(builder: Callable[..., Any]) -> dict[str, Any]:
    """Return each parameter of the builder with its default: a number, a list, or None."""
    found: dict[str, Any] = {}
    for name, each in inspect.signature(builder).parameters.items():
        if each.kind not in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            raise InputError(f"each parameter of a builder must be one plain name, unlike {each}")
        if name in _TAKEN_NAMES:
            raise InputError(f"a parameter cannot be called {name}, which has another meaning")
        has_default = each.default is not each.empty and name != "members"
        is_list = name != "members" and re.match(_LIST_TYPE, str(each.annotation))
        found[name] = _LIST_WITHOUT_DEFAULT if is_list else None
        if has_default:
            found[name] = _number_or_list(f"the default of {name}", each.default)
    return found


def _parsed(
    *,
    parameters: Mapping[str, Any],
    shape: Sequence[Text],
    alphabet: Text,
    claim: Text | float | None = None,
    where: str | None = None,
    equality: str | None = None,
    kind: str | Sequence[str] = "periodic",
    zone: Text | None = None,
    doppler: Text | None = None,
    example: Mapping[str, Any] | None = None,
    section: str = OWN,
    source: str,
    letters: Mapping[str, Letter] | None = None,
    defaults: Mapping[str, Default] | None = None,
    choices: Sequence[Choice] = (),
    most: int | None = None,
    spelt_out: str | bool = False,
    remarks: Mapping[str, str] | None = None,
    classes: Text | None = None,
    orbit: Text | None = None,
    **others: Any,
) -> dict[str, Any]:
    """Parse every formula, and return the fields of a `Family`.

    `others` are fields that need no parsing.

    Beyond the keywords of `family`, `choices` lists the parameters that are not plain numbers.
    `defaults` gives a default formula to those that are, and `most` caps a size that is used as an
    exponent.
    """
    names = [name for name in parameters if name != "members"]
    lists = {
        name: OwnList(name, None if isinstance(default, str) else tuple(default))
        for name, default in parameters.items()
        if isinstance(default, list | str)
    }
    size_letters, _ = _size_letters([name for name in names if name not in lists])
    free = [name for name in names if name not in size_letters or name in lists]
    given = lists | {choice.name: choice for choice in choices}
    scope: Scope = dict.fromkeys(name for name in (*size_letters, *free) if name not in lists)
    for letter, (text, _) in (letters or {}).items():
        scope = {**scope, letter: None if text is None else Formula(text, scope)}

    if not isinstance(shape, list | tuple) or len(shape) != 3:
        raise InputError(f'shape must be M, K and N, as in ("p", 1, "p-1"), not {excerpt(shape)}')
    sides = ShapeFormulas(*(_formula("shape", text, scope) for text in shape))
    letter_count = _formula("alphabet", alphabet, scope)
    # A parameter that is called K or N keeps its own meaning.
    aliases = {**sides._asdict(), "A": letter_count}
    scope = {**scope, **{name: each for name, each in aliases.items() if name not in scope}}

    def optional(keyword: str, text: object, is_condition: bool = False) -> Any:
        return None if text is None else _formula(keyword, text, scope, is_condition)

    is_equality, bound = split_relation(claim) if isinstance(claim, str) else (False, claim)
    condition = optional("where", where, is_condition=True)
    clauses = condition.clauses() if condition else []
    # A clause is checked as soon as the last of its parameters has a value.
    by_parameter: dict[str | None, list[Formula]] = {name: [] for name in (None, *free)}
    for clause in clauses:
        last = next((name for name in reversed(free) if name in clause.parameters), None)
        by_parameter[last].append(clause)
    numbers = [name for name in names if name not in lists]
    size, size_conditions = size_of(size_letters, numbers, by_parameter[None], most)
    if claim is None and equality is not None:
        raise InputError("equality says where a claim is met, so it needs a claim")
    stated = {
        "claim": optional("claim", bound),
        "equality": is_equality or optional("equality", equality, is_condition=True) or False,
        "zone": optional("zone", zone),
        "doppler": optional("doppler", doppler),
    }
    formulas = (*sides, letter_count, *clauses, *stated.values())
    used = {name for each in formulas if isinstance(each, Formula) for name in each.parameters}

    def number(name: str) -> Number:
        default = (defaults or {}).get(name) or Default(parameters[name])
        formula = optional(name, default.formula)
        return Number(
            name, by_parameter[name], formula, default, sides, section == OWN and name not in used
        )

    return (
        others
        | stated
        | {
            "section": section,
            "source": str(source),
            "size": size,
            "size_defaults": {
                name: parameters[name] for name in size.names if parameters.get(name)
            },
            "choices": tuple(given.get(name) or number(name) for name in free),
            "where": tuple(clauses),
            "size_conditions": tuple(size_conditions),
            "example": _example(example),
            "scope": scope,
            "letters": tuple(letter.meaning for letter in (letters or {}).values()),
            "shape": sides,
            "alphabet": letter_count,
            "kinds": _kinds(kind),
            "arguments": tuple(parameters),
            "spelt_out": Formula(spelt_out, scope) if isinstance(spelt_out, str) else spelt_out,
            "remarks": {text: Formula(cases, scope) for text, cases in (remarks or {}).items()},
            "classes": optional("classes", classes),
            "orbit": optional("orbit", orbit),
        }
    )


def _size_letters(names: list[str]) -> tuple[list[str], list[str]]:
    """Split the parameters into the letters that set the size and the others."""
    if not names:
        raise InputError("a builder needs a parameter, such as p or N, that its sets grow with")
    if "p" in names and "q" in names and "n" not in names:
        raise InputError("beside p, the letter q means p^n: add the parameter n, or rename q")
    if "p" in names:
        letters = ["p", "n", "q"] if "n" in names else ["p"]
    elif "q" in names:  # beside q, a parameter n is a number of its own, as in GF(q^n)
        letters = ["q", "p"] if "n" in names else ["q", "p", "n"]
    else:
        letters = names[:1]
    return letters, [name for name in names if name not in letters]


def _formula(keyword: str, text: object, scope: Scope, is_condition: bool = False) -> Formula:
    try:
        if isinstance(text, bool) or not isinstance(text, str | Integral | float):
            raise InputError('it must be text, such as "p-1"')
        formula = Formula(str(text), scope)
        if formula.tree.is_condition != is_condition:
            raise InputError(f"it must be {'a comparison' if is_condition else 'a number'}")
    except InputError as cause:
        error = InputError(f"cannot use {excerpt(text)} in {keyword}: {cause}")
        error.keyword = keyword  # type: ignore[attr-defined]
        raise error from None
    return formula


def _kinds(kind: object) -> tuple[str, ...]:
    kinds = tuple(kind) if isinstance(kind, list | tuple) else (kind,)
    kinds = tuple(kind.split(",")) if isinstance(kind, str) else kinds
    if not kinds or not all(isinstance(each, str) and each in KINDS for each in kinds):
        raise InputError(f"kind must be among {', '.join(KINDS)}, not {excerpt(kind)}")
    return kinds


def _example(example: object) -> dict[str, Any] | None:
    if example is None:
        return None
    if not isinstance(example, Mapping):
        raise InputError(f'example must be parameters, as in {{"p": 31}}, not {excerpt(example)}')
    return {str(name): _number_or_list(f"{name} of example", n) for name, n in example.items()}
