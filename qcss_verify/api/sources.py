"""The one way from what a user names to a set: a file, a family with its parameters, or a set.

The operations follow in a fixed order: select, cut, interleave with its phases, and low PMEPR.
"""

import os
import shlex
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..correlation.plan.stages import Progress
from ..errors import InputError, excerpt
from ..families.building import require_builder_fits
from ..families.case import Case
from ..families.catalogue import Row, family_of
from ..families.own import ADDRESS, declares_family
from ..families.parameters.spelling import parse_assignments
from ..families.resolve import resolve
from ..families.sequences import cut, interleave
from ..formats.core.request import READING_FLAGS, IndexList
from ..qcss import QCSS
from ..scope import PERIODIC, Kinds, Scope

if TYPE_CHECKING:
    from ..formats.reading import Reading

Given = QCSS | Row | os.PathLike[str]
OPERATIONS = ("select", "cut", "interleave", "phases", "low_pmepr")


@dataclass(frozen=True)
class Source:
    """A set, with where it came from and what was done to it."""

    name: str  # as a command takes it; empty for a set that was passed in
    shaped: QCSS  # after every operation but the one for low PMEPR, which takes long
    case: Case | None = None
    reading: "Reading | None" = None
    operations: tuple[str, ...] = ()  # as flags, such as "--cut 1000"
    sequences: QCSS | None = None  # those that were interleaved
    progress: Progress | None = field(default=None, compare=False)

    @cached_property
    def lowered(self) -> tuple[QCSS, float, float] | None:
        """The set under --low-pmepr, with its PMEPR before and after."""
        if "--low-pmepr" not in self.operations:
            return None
        from ..correlation.peak_power import with_low_pmepr  # loads SciPy

        return with_low_pmepr(self.shaped, self.progress)

    @property
    def qcss(self) -> QCSS:
        return self.lowered[0] if self.lowered else self.shaped

    @property
    def title(self) -> str:
        return " ".join(filter(None, (self.name, *self.operations)))

    def scope(self, kind: Kinds | None = None, **limits: int | None) -> Scope:
        """Return the scope to measure. What is not given is the family's own, if there is one."""
        if self.case:
            return self.case.scope_with(kind, **limits)
        return Scope(PERIODIC if kind is None else kind, **limits)

    @property
    def doubts(self) -> list[str]:
        """The warnings about how a file was read."""
        return [f"{self.name}: {each}" for each in (self.reading.warnings if self.reading else ())]

    def warn(self) -> None:
        """Issue the doubts to the caller of the public function that calls this."""
        for doubt in self.doubts:
            warnings.warn(doubt, stacklevel=3)


def source_of(
    given: object,
    keywords: Mapping[str, Any],
    params: Mapping[str, object] | None = None,
    *,
    options: Options | None = None,
    prefers_file: bool = False,
    progress: Progress | None = None,
) -> Source:
    """Read or build a set, and apply the operations.

    `keywords` are the reading flags and the operations. Without `params`, they also hold a family's
    parameters, as they do in Python. `prefers_file` decides a word that could be either.
    """
    if isinstance(given, str) and "=" in given and not os.path.exists(given) and " " in given:
        with suppress(ValueError):  # a family with its parameters in one text, as in "17 N=5"
            given, *words = shlex.split(given)
            params = {**parse_assignments(words), **(params or {})}
    flags = {
        name: each for name, each in keywords.items() if each is not None and each is not False
    }
    others = {k: v for k, v in keywords.items() if k not in (*READING_FLAGS, *OPERATIONS)}
    word = os.fspath(given) if isinstance(given, os.PathLike) else given
    has_params = bool(params or others)
    if isinstance(given, QCSS):
        if unused := [name for name in {**flags, **others} if name not in OPERATIONS]:
            raise InputError(f"a set, unlike a file or a family, takes no {', '.join(unused)}")
        source = Source("", given)
    elif isinstance(word, str) and _names_a_file(word, has_params, prefers_file, flags):
        if has_params:
            why = "declares no family, and so is not run" if word.endswith(".py") else "is a file"
            raise InputError(f"{word} {why}: it takes no parameter {next(iter(params or others))}")
        source = _read(given, flags, options)  # type: ignore[arg-type]
    else:
        source, flags = _built(word, flags, others, params, options)
    return _changed(replace(source, progress=progress), flags)


def sources_of(
    given: Sequence[tuple[object, Mapping[str, object]]],
    keywords: Mapping[str, Any],
    options: Options,
    progress: Progress | None = None,
) -> list[Source]:
    """Open several sources, each with its parameters. Reading flags apply only to the files."""
    operations = {name: each for name, each in keywords.items() if name not in READING_FLAGS}

    def is_file(word: object, params: Mapping[str, object]) -> bool:
        word = os.fspath(word) if isinstance(word, os.PathLike) else word
        return isinstance(word, str) and _names_a_file(word, bool(params), False, {})

    files = [is_file(*each) for each in given]
    if sum(word == "-" for word, _ in given if isinstance(word, str)) > 1:
        raise InputError("standard input can be only one of the sources")
    # Without any file, a reading flag is refused.
    flags = [keywords if is_file or not any(files) else operations for is_file in files]
    return [
        source_of(word, each, params, options=options, progress=progress)
        for (word, params), each in zip(given, flags, strict=True)
    ]


def _names_a_file(
    word: str, has_params: bool, prefers_file: bool, flags: Mapping[str, Any]
) -> bool:
    """Tell a file from a family. No file is run."""
    if address := ADDRESS.fullmatch(word):
        if address[2] or not os.path.isfile(word):
            return os.path.isfile(word) or not (address[2] or has_params)
        if not declares_family(word):
            return True
        if has_params:
            return False
        # It may have a table as well as a family.
        return any(name in READING_FLAGS for name in flags) or (prefers_file and _has_table(word))
    try:
        family_of(word)
    except InputError:
        has_file_name = word == "-" or "." in word or os.sep in word or os.path.exists(word)
        return has_file_name or (prefers_file and not has_params)
    return os.path.isfile(word) and not has_params


def _has_table(path: str) -> bool:
    with suppress(InputError):
        return bool(_read(path, {}, None))
    return False


def _read(
    path: str | os.PathLike[str], flags: Mapping[str, Any], options: Options | None
) -> Source:
    from ..formats.reading import read  # slow to import, and only a file needs it

    # A reader selects by itself, since the members that it leaves out need not be valid.
    reading_flags = {name: flags[name] for name in (*READING_FLAGS, "select") if name in flags}
    reading = read(path, may_pad=bool(options and options.scope.is_aperiodic), **reading_flags)
    return Source(os.fspath(path), reading.qcss, reading=reading)


def _built(
    row: object,
    flags: dict[str, Any],
    others: Mapping[str, Any],
    params: Mapping[str, object] | None,
    options: Options | None,
) -> tuple[Source, dict[str, Any]]:
    """Build a family's set. Return it with the flags that were not taken for its parameters."""
    try:
        family = family_of(row)
    except InputError as error:
        if isinstance(row, str) and not (params or others or ADDRESS.fullmatch(row)):
            raise InputError(f"there is no file {excerpt(row)}, and {error}") from None
        if not isinstance(row, str | int) and not callable(row) and hasattr(row, "__len__"):
            raise InputError(
                "a source is a file, a family, or a set such as QCSS.from_values(array) or "
                f"QCSS(exponents, alphabet); not a value of type {type(row).__name__}"
            ) from None
        raise
    if params is None:  # A user's parameter may have the name of a flag.
        names = {*family.parameters} - {"phases" if "interleave" in flags else None}
        params = {**{name: each for name, each in flags.items() if name in names}, **others}
        flags = {name: each for name, each in flags.items() if name not in params}
    if unused := [name for name in flags if name in READING_FLAGS]:
        raise InputError(f"--{unused[0]} says how to read a file, but {family.title} is a family")
    case = resolve(family, {**params, **others})
    require_builder_fits(family, case.shape, max(options.memory if options else 0, DEFAULT_MEMORY))
    return Source(case.label, case.build(read_all=True), case), flags


def _changed(source: Source, flags: Mapping[str, Any]) -> Source:
    """Apply the operations among the flags."""
    qcss, sequences, done = source.shaped, None, []
    if "phases" in flags and "interleave" not in flags:
        advice = ". A family's own parameter is written phases=P" if source.case else ""
        raise InputError(f"--phases applies only together with --interleave K{advice}")
    if "select" in flags and source.reading is None:
        chosen = IndexList.parse("--select", "member", flags["select"])
        qcss = qcss[chosen.indices(len(qcss), "the set")]
        spans = (f"{a}..{b}" if a < b else str(a) for a, b in chosen.spans)
        done.append(f"--select {','.join(spans)}")
    if "cut" in flags:
        qcss = cut(qcss, flags["cut"])
    if "interleave" in flags:
        sequences, qcss = qcss, interleave(qcss, flags["interleave"], flags.get("phases", 1))
    done += [f"--{name} {flags[name]}" for name in OPERATIONS[1:4] if name in flags]
    if "low_pmepr" in flags:
        if qcss.alphabet is None:
            raise InputError("--low-pmepr needs roots of unity, but this set has plain values")
        done.append("--low-pmepr")
    return replace(source, shaped=qcss, operations=tuple(done), sequences=sequences)
