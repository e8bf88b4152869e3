"""Many results at once: `table`, and `results` from a sweep's store."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..correlation.plan.stages import Progress, prefixed
from ..errors import InputError, file_name
from ..families.catalogue import Family, Rows, default_rows, families_named, sequence_rows
from ..families.parameters.spelling import assignments, canonical_name
from ..families.resolve import Case, checked_names, example_case, resolve
from ..notebook import RESULT_KEYS, TableList
from ..reporting.wording import row_title
from ..verification.result import Result
from ..verification.verifying import verify_case


def table(
    rows: Rows | None = None,
    *,
    sequences: bool = False,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    exact: bool = False,
    **params: Any,
) -> list[Result]:
    """Verify families at one size each, as `qcss-verify table` does.

    The other keywords are `measure`'s.

    Args:
        rows: A list of rows and of your own families, or text such as "1..4,17,gold"; by default
            the paper's Table 1.
        sequences: Take the paper's Table 2 instead.
        params: Parameters for the rows that have them. The other rows keep their usual size.

    Returns:
        A result for each family. `pandas.DataFrame` takes the list as it is.

    Raises:
        InputError: If a family is unknown, its parameters are not admissible, or a value is
            wrong.

    Examples:
        >>> [(result.row, result.verdict) for result in table([17, 18])]
        [(17, 'attained'), (18, 'attained')]
    """
    options = Options(method, symmetry, threads, memory, exact=exact)
    return TableList(verify_cases(table_cases(rows, sequences, params), options), RESULT_KEYS)


def table_cases(rows: Rows | None, sequences: bool, params: Mapping[str, Any]) -> list[Case]:
    """Return the case of each row: at these parameters, or else its example."""
    if rows is None:
        rows = sequence_rows() if sequences else default_rows()
    elif sequences:
        raise InputError("give either rows or --sequences, not both")
    families = families_named(rows)
    for name, value in params.items():
        if not any(canonical_name(name) in family.parameters for family in families):
            checked_names(families[0], {name: value})  # says which parameters there are
    return [_case_with(family, params) for family in families]


def _case_with(family: Family, params: Mapping[str, Any]) -> Case:
    own = {name: v for name, v in params.items() if canonical_name(name) in family.parameters}
    if not own:
        return example_case(family)
    if own.keys() & family.size.names:
        return resolve(family, own)
    return resolve(family, family.size.params(example_case(family).values) | own)


def case_title(row: int | str, params: Mapping[str, object]) -> str:
    return f"{row_title(row)} {assignments(params)}"


def verify_cases(
    cases: Sequence[Case],
    options: Options,
    progress: Progress | None = None,
    kind: str | None = None,
) -> list[Result]:
    """Verify each case for this kind, or else for the kind and zone of its own claim."""
    verified = []
    for case in cases:
        of_row = prefixed(row_title(case.row), progress)
        try:
            verified.append(
                verify_case(case, replace(options, scope=case.scope_with(kind)), progress=of_row)
            )
        except InputError as error:
            raise type(error)(f"{case.family.title} {assignments(case.params)}: {error}") from None
    return verified


def results(db: str | os.PathLike[str] = "results.db") -> list[dict[str, Any]]:
    """List every result in the sweep's store `db`, by row and size, as dicts with the JSON keys.

    Failed cases are left out, as are those of a builder from before its last edit. The store is
    only read, so a sweep may be running.

    Returns:
        The dicts. `pandas.DataFrame` takes the list as it is.

    Raises:
        InputError: If the store is missing or damaged.

    Examples:
        >>> import qcss_verify as qv
        >>> summary = qv.sweep(17, N=[3, 5], db="small.db")
        >>> [(result["N"], result["verdict"]) for result in results("small.db")]
        [(3, 'attained'), (5, 'attained')]
    """
    store = file_name("db", db)
    # Imported late, as `table` has no need of them.
    from ..reporting.cases import read_cases

    current = (entry for entry in read_cases(store) if entry.result and entry.is_current)
    return TableList((entry.to_json() for entry in current), RESULT_KEYS)
