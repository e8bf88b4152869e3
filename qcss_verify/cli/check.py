"""`qcss-verify check` and `verify`: measure one set, and judge a claim about it.

The two take the same sources and flags. They differ in their help, and in whether a word that
could be either is taken for a file or for a family.
"""

import re
import shlex
from dataclasses import asdict, replace
from typing import Any

import click

from ..api.checking import check_source
from ..api.sources import OPERATIONS, Source, source_of
from ..claim import parse_claim
from ..correlation.plan.options import Options
from ..correlation.profiles import sidelobes
from ..errors import InputError, excerpt
from ..formats.atomic import atomic_path
from ..qcss import QCSS
from ..reporting.tables import distribution_table
from ..reporting.terminal.each_member import show_comparison, show_sidelobes
from ..reporting.terminal.result import interleaving_lines, show_result
from ..reporting.writers.latex import as_latex
from ..scope import PERIODIC
from ..verification.equivalence import equivalence
from ..verification.matching import compare, require_comparable
from ..verification.verifying import check_set
from .common import (
    FILE,
    ROW,
    distribution_options,
    engine_options,
    print_json,
    progress_bar,
    require_plottable,
    tell,
    warn,
)
from .outcome import (
    as_read,
    check_keys,
    finish,
    origin_lines,
    outcome_options,
    require_certifiable,
    require_no_input,
    scope_options,
)
from .pair import print_with_pair, show_pair, write_pair
from .source_options import opened, source_options

_LONG_WORK = 2**32  # an M²·K·N from which a measurement takes seconds
_INPUT_MAXIMUM_KEYS = ("theta_max", "lower", "upper", "zone")
_WORDS = "SOURCE [NAME=VALUE]..."
_SOURCE_HELP = """SOURCE is a file, or - for standard input; or a family with its parameters. A
family is 1 to 18 for the paper's Table 1, S1 to S11 for its Table 2, a name such as gold, or your
own, as in mine.py:squares. `qcss-verify list FAMILY` names its parameters. A VALUE may be a
formula in the others."""
_CHECK_HELP = f"""Measure a set from a file, and judge a claim about it.

{_SOURCE_HELP} A file may be NumPy, MATLAB, JSON, CSV, xlsx, text, source code, LaTeX or raw.

\b
  qcss-verify check set.mat --claim "(31+sqrt(31))/2"
  qcss-verify check codes.txt --length 2046 --padding end --kind periodic,odd
  qcss-verify check mine.csv --against theirs.mat --members
"""
_VERIFY_HELP = f"""Build a family's set, measure its correlation and judge its claim.

{_SOURCE_HELP} --kind, --zone and --doppler default to those of the claim.

\b
  qcss-verify verify 16 p=2 n=4 r=15 K=3
  qcss-verify verify 15 p=13 "K=(p-1)/2"
  qcss-verify verify weil p=1009 --select 0..19 --cut 1000
"""


@click.command("check", help=_CHECK_HELP)
@click.argument("words", type=FILE, nargs=-1, required=True, metavar=_WORDS)
@click.option(
    "--claim",
    "claim_text",
    metavar="VALUE",
    help='A bound to judge, as in "sqrt(61)", or an equality: "=6".',
)
@scope_options
@click.option("--oversample", type=int, metavar="S", help="Doppler shifts in steps of 1/S.")
@distribution_options
@click.option("--latex", type=FILE, metavar="FILE.tex", help="Write the distribution as LaTeX.")
@click.option("--members", is_flag=True, help="Give each member's sidelobes and merit factor.")
@click.option("--pair", metavar="I,J", help="List the correlation of two members at each shift.")
@click.option("--csv", "as_csv", is_flag=True, help="Print the list of --pair alone, as CSV.")
@click.option(
    "--against", type=FILE, metavar="OTHER", help="Match the members with those of this source."
)
@click.option("--against-flags", metavar="FLAGS", help='How to read OTHER, as in "--length 63".')
@outcome_options
@source_options
@engine_options
def command(
    words: tuple[str, ...],
    claim_text: str | None,
    kind: str | None,
    distribution: bool | str,
    latex: str | None,
    members: bool,
    pair: str | None,
    as_csv: bool,
    against: str | None,
    against_flags: str | None,
    plot: str | None,
    certificate: str | None,
    as_json: bool,
    verbose: bool,
    flags: dict[str, Any],
    options: Options,
    **limits: int | None,
) -> None:
    is_check = click.get_current_context().command is command
    if against_flags is not None and against is None:
        raise InputError("--against-flags applies only together with --against OTHER")
    if as_csv and pair is None:
        raise InputError("--csv needs --pair I,J, whose list it prints")
    if as_csv and any((as_json, claim_text, members, against, plot, certificate, latex)):
        raise InputError("--csv prints the list of --pair alone, so ask for no other result")
    if pair is not None and not re.fullmatch(r"\d{1,9},\d{1,9}", pair):
        raise InputError(
            f"--pair needs two members, counted from 0, as in 0,1, not {excerpt(pair)}"
        )
    if words[0] == against == "-":
        raise InputError("standard input can be only one of SOURCE and --against")
    options = options.at(kind=PERIODIC if kind is None else kind, zone=limits["zone"])
    if len(options.scope.kinds) > 1 and (pair or members):
        raise InputError("--pair and --members list one kind of correlation: give one --kind")
    claim = None if claim_text is None else parse_claim(claim_text)
    require_plottable(plot)
    if latex is not None:
        require_no_input(latex, words[0], against)
        distribution = distribution or True

    with progress_bar() as progress:
        source = opened(words, flags, options, progress, prefers_file=is_check)
        options = replace(options, scope=source.scope(kind, **limits), distribution=distribution)
        _announce(source)
        require_certifiable(certificate, source.shaped, options)
        qcss = source.qcss
        if pair is not None:
            i, j = map(int, pair.split(","))
            if (last := max(i, j)) >= len(qcss):
                raise InputError(f"there is no member {last}: they are 0..{len(qcss) - 1}")
        if against is not None:
            other = _other_source(against, against_flags, flags, qcss)
        if not as_csv:
            result = check_source(source, options, claim, progress)
        if source.sequences is not None and not as_csv:
            # A shift τ of the matrices is the shift K·τ of the sequences.
            zone = options.scope.zone
            zone = zone and min(flags["interleave"] * zone, source.sequences.shape[2])
            plain = replace(options, distribution=False).at(
                zone=zone, doppler=None, oversample=None
            )
            sequences = check_set(source.sequences, plain, progress=progress)
        if members:
            figures = sidelobes(qcss, options, progress)
        if against is not None:
            comparison = compare(qcss, other.qcss, progress)
            sameness = equivalence(qcss, other.qcss, options, progress)

    if as_csv:
        write_pair(qcss, i, j, options)
        return
    if as_json:
        more: dict[str, Any] = check_keys(source)
        if source.sequences is not None:
            more["input"] |= {key: getattr(sequences, key) for key in _INPUT_MAXIMUM_KEYS}
            more["interleave"] = {"K": flags["interleave"], "phases": flags["phases"] or 1}
        if members:
            more["members"] = list(map(vars, figures))
        if against is not None:
            more["against"] = as_read(other) | asdict(comparison) | asdict(sameness)
        has_more = is_check or pair or source.reading or sum(map(bool, more.values())) > 1
        record = result.to_json() | (more if has_more else {})
        if pair is None:
            print_json(record)
        else:
            print_with_pair(record, qcss, i, j, options)
    else:
        origin = origin_lines(source, result if verbose else None)
        if source.sequences is not None:
            origin += interleaving_lines(sequences, flags["phases"] or 1, result)
        show_result(result, origin, verbose)
        if members:
            show_sidelobes(figures, options.scope)
        if pair is not None:
            show_pair(qcss, i, j, options)
        if against is not None:
            are_values = None in (qcss.alphabet, other.qcss.alphabet)
            show_comparison(comparison, sameness, against, origin_lines(other), are_values)
    if latex is not None:
        with atomic_path(latex) as temporary:
            temporary.write_bytes(as_latex([distribution_table(result)]).encode())
    finish(result, source, options, plot, certificate)


verify = click.Command("verify", callback=command.callback, help=_VERIFY_HELP)
verify.params = [
    click.Argument(["words"], type=ROW, nargs=-1, required=True, metavar=_WORDS),
    *command.params[1:],
]


def _announce(source: Source) -> None:
    """Before long work, say how a file was read, so that the work can be stopped."""
    M, K, N = source.shaped.shape
    if source.reading and M * M * K * N >= _LONG_WORK:
        for label, text in origin_lines(source):
            tell(f"{label}: {text}")


@click.command("--against-flags", add_help_option=False)
@source_options
def _flags_of(flags: dict[str, Any]) -> dict[str, Any]:
    return flags


def _other_source(other: str, typed: str | None, first_flags: dict[str, Any], qcss: QCSS) -> Source:
    """Open the source of `--against`, whose members must have the shape of those of `qcss`.

    It gets the flags that were `typed` for it. Without those, it is read as the first file was, but
    whole; and where that fails, with no flags, as a file of another format needs.
    """
    inherited = {name: each for name, each in first_flags.items() if name not in OPERATIONS}
    attempts = [inherited if typed is None else _parsed(typed)]
    if typed is None and other != "-" and any(inherited.values()):  # A pipe can be read only once.
        attempts.append({})
    reasons = []
    for flags in attempts:
        try:
            source = source_of(other, flags, {}, prefers_file=True)
            try:
                require_comparable(qcss, source.shaped)
            except InputError as error:
                raise InputError(f"{other}: {error}") from None
        except InputError as error:
            reasons.append(str(error))
            continue
        for doubt in source.doubts:
            warn(doubt)
        return source
    causes = ". Without the first file's flags: ".join(dict.fromkeys(reasons))
    advice = '. If that is a file, its flags go in --against-flags "..."' if typed is None else ""
    raise InputError(causes + advice)


def _parsed(typed: str) -> dict[str, Any]:
    try:
        words = shlex.split(typed)
    except ValueError as error:  # a quote that is not closed
        raise InputError(f"--against-flags: {error}") from None
    try:
        with _flags_of.make_context(_flags_of.name, words) as context:
            return _flags_of.invoke(context)
    except click.UsageError as error:
        raise InputError(f"--against-flags: {error.format_message()}") from None
