"""`qcss-verify find`: the sets that best fit a system."""

import sys
from collections.abc import Iterator, Sequence
from math import inf

import click
from rich.text import Text

from ..bounds import reference_bound
from ..correlation.plan.options import Options
from ..families.case import Case
from ..families.errata import erratum_text
from ..lookup.best_fits import best_cases, best_elsewhere, nearest_cases
from ..lookup.find import DEFAULT_LIMIT, Candidate, candidate_of
from ..lookup.requirements import DEFAULT_FLOCK, DEFAULT_MAX_LENGTH, Requirements
from ..reporting.printable import printable
from ..reporting.terminal.console import Terminal, shape
from ..reporting.wording import decimals_apart
from ..scope import PERIODIC, Scope
from ..verification.result import Result
from .common import KIND_LIST, ROW, echo, engine_options, exit_code, print_json, progress_bar, tell

# The phases of a larger alphabet lie under 0.35° apart.
_MOST_PHASES = 1024


@click.command("find", context_settings={"show_default": True})
@click.option("--users", default=1, metavar="M", help="The least set size.")
@click.option(
    "--flock", show_default=DEFAULT_FLOCK, metavar="K", help="Flock sizes, as in 4, 2..8 or 2,4,8."
)
@click.option("--max-length", default=DEFAULT_MAX_LENGTH, metavar="N", help="The longest length.")
@click.option("--max-alphabet", type=int, metavar="A", help="The largest alphabet; by default any.")
@click.option(
    "--kind",
    type=KIND_LIST,
    metavar="LIST",
    help="The correlation that a claim must cover: periodic, the default, or aperiodic.",
)
@click.option("--alphabet", type=int, metavar="A", help="Only alphabets that divide A.")
@click.option("--length", type=int, metavar="N", help="Exactly this length.")
@click.option("--zone", type=int, metavar="Z", help="Only shifts smaller than Z matter.")
@click.option(
    "--rows", type=ROW, metavar="LIST", help="The families to search, as in 10..16,affine."
)
@click.option(
    "--limit",
    type=click.IntRange(min=1),
    default=DEFAULT_LIMIT,
    metavar="COUNT",
    help="How many sets to list.",
)
@click.option("--verify", is_flag=True, help="Measure the listed sets.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list of the sets.")
@engine_options
def command(
    users: int,
    flock: str | None,
    max_length: int,
    max_alphabet: int | None,
    kind: str | None,
    rows: str | None,
    limit: int,
    verify: bool,
    as_json: bool,
    options: Options,
    **exactly: int | None,
) -> None:
    """List the sets of least claimed ϑ_max/(K·N) that meet a system's needs.

    Table 1 is searched, or with --kind every QCSS family, and any other family that fits is named.
    --flock 1 adds plain sequences. --alphabet, --length and --zone search the whole catalogue.

    \b
      qcss-verify find --users 1000 --flock 2..8 --max-length 400 --max-alphabet 4
      qcss-verify find --kind aperiodic --users 100 --flock 8..16
      qcss-verify find --users 32 --flock 1 --length 1023 --alphabet 2
    """
    flock = DEFAULT_FLOCK if flock is None else flock
    requirements = Requirements.from_arguments(
        users, flock, max_length, max_alphabet, kind, rows, **exactly
    )
    if flock is DEFAULT_FLOCK:
        flock = f"{requirements.flock[0]}..{requirements.flock[-1]}"
    wanted = f"M ≥ {users}, K in {flock}, "
    wanted += f"N ≤ {max_length}" if exactly["length"] is None else f"N = {exactly['length']}"
    wanted += f", an alphabet that divides {requirements.alphabet}" * bool(requirements.alphabet)
    wanted += f", |τ| < {requirements.zone}" * bool(requirements.zone)
    wanted += "" if max_alphabet is None else f", alphabet ≤ {max_alphabet}"
    wanted += "" if kind is None else f", {kind} correlation"
    wanted += "" if rows is None else f", among {rows}"
    cases, kind = best_cases(requirements, limit), requirements.kind
    found = [candidate_of(case, kind) for case in cases]
    results = _verified(cases, kind, options) if verify and cases else []
    if as_json:
        measured = [result.to_json() for result in results] or [{}] * len(cases)
        print_json([each.to_json() | more for each, more in zip(found, measured, strict=True)])
    elif cases:
        _show(wanted, cases, found, results)
    if not cases:
        advice = [*_advice(requirements), *_on_design(requirements)]
        for line in "\n".join([f"No set has {wanted}.", *advice]).split("\n"):
            (tell if as_json else echo)(printable(line))
    elif not as_json and all(map(_is_poor, found)):
        echo("\n".join(_on_design(requirements)))
    if rows is None:
        others = [candidate_of(case, kind) for case in best_elsewhere(requirements)]
        for line in _on_others(others, found[0].score if found else inf):
            (tell if as_json else echo)(printable(line))
    sys.exit(exit_code(result.verdict for result in results))


def _on_others(others: Sequence[Candidate], best_score: float) -> Iterator[str]:
    """Name the families that fit but were not searched, and show those that do better."""
    worse = [str(each.row) for each in others if each.score >= best_score and not each.zone]
    if worse:
        yield f"Other families fit too: --rows {','.join(worse)}"
    if zoned := [str(each.row) for each in others if each.zone]:
        yield f"If only small shifts matter, add --zone to see these families: {', '.join(zoned)}."
    if better := [each for each in others if each.score < best_score and not each.zone]:
        yield ""
        merit = "do better" if best_score < inf else "have a set"
        yield f"Families that were not searched {merit}:"
    for each in better:
        sizes = shape(each.M, each.K, each.N, each.alphabet)
        yield f"  {each.row}: {sizes}, claimed {each.claimed:.2f}, score {each.score:.5f}"
        yield f"    {each.command}"


def _ratio(found: Candidate) -> float | None:
    bound = reference_bound(found)
    return found.claimed / bound if bound else None


def _is_poor(found: Candidate) -> bool:
    return (_ratio(found) or 0) > 2


def _remarks(found: Sequence[Candidate]) -> Iterator[str]:
    remarks = {
        "The ratio is above 2 in {}: far from the bound, so a better set may exist.": [
            _is_poor(each) for each in found
        ],
        f"The alphabet has over {_MOST_PHASES} phases in {{}}: too fine for most radios. "
        "--max-alphabet limits it.": [each.alphabet > _MOST_PHASES for each in found],
    }
    for text, applies in remarks.items():
        if any(applies):
            numbers = ", ".join(f"#{n}" for n, each in enumerate(applies, 1) if each)
            yield text.format("all of these" if all(applies) and len(found) > 1 else numbers)


def _verified(cases: Sequence[Case], kind: str | None, options: Options) -> list[Result]:
    from ..api.tables import verify_cases

    with progress_bar() as progress:
        return verify_cases(cases, options, progress, kind)


def _show(
    wanted: str, cases: Sequence[Case], found: Sequence[Candidate], results: Sequence[Result]
) -> None:
    terminal = Terminal()
    terminal.print(terminal.text(f"The best sets with {wanted}", "bold"))
    terminal.print()
    _show_table(terminal, found, results)
    terminal.print()
    legend = "A: alphabet. score: claimed/(K·N). ratio: claimed/ϑ_opt"
    if any(Scope(each.kind).is_aperiodic for each in found):
        legend += ", or claimed over the best bound for aperiodic correlation"
    terminal.print(terminal.text(f"{legend}.", "dim"))
    terminal.print()
    for number, each in enumerate(found, 1):
        echo(f"{number:>{len(str(len(found)))}} {printable(each.command)}")
    notes = [
        note
        for case in cases
        for note in (*map(erratum_text, map(vars, case.errata)), *case.remarks)
    ]
    notes += [
        f"The claim of {case.label} is about {case.scope_text}."
        for case in cases
        if case.zone is not None
    ]
    notes += _remarks(found)
    if notes:
        terminal.print()
        terminal.labelled([("Note", note) for note in dict.fromkeys(notes)], indent=6)


def _show_table(
    terminal: Terminal, candidates: Sequence[Candidate], results: Sequence[Result]
) -> None:
    mixed = len({found.kind for found in candidates}) > 1
    headings = ["#", "row", "M×K×N", "A", "claimed", "score", "ratio", *["kind"] * mixed]
    has_zones = any(found.zone for found in candidates)
    headings += ["zone"] * has_zones
    headings += ["measured", "verdict"] if results else []
    lines = []
    for index, found in enumerate(candidates):
        ratio = _ratio(found)
        decimals = decimals_apart(results[index], 2) if results else 2
        cells: list[str | Text] = [
            *(str(index + 1), str(found.row), f"{found.M}×{found.K}×{found.N}"),
            *(str(found.alphabet), f"{found.claimed:.{decimals}f}", f"{found.score:.5f}"),
            "-" if ratio is None else f"{ratio:.3f}",
            *[found.kind] * mixed,
            *[str(found.zone or "all")] * has_zones,
        ]
        if results:
            cells.append(f"{results[index].theta_max:.{decimals}f}")
            cells.append(terminal.verdict(results[index].verdict or "-"))
        lines.append(cells)
    terminal.table(headings, lines, wrapping=headings)


def _advice(requirements: Requirements) -> list[str]:
    lines = []
    for case in nearest_cases(requirements):
        M, K, N = case.shape
        values = {"users": M, "flock": K, "max_length": N, "max_alphabet": case.alphabet}
        values |= {"length": N, "alphabet": case.alphabet, "zone": case.zone or N}
        flags = " ".join(
            f"--{n.replace('_', '-')} {values[n]}" for n in requirements.unmet_by(case)
        )
        lines.append(f"\nRelax to {flags} for {shape(M, K, N, case.alphabet)}:")
        found = candidate_of(case, requirements.kind)
        lines.append(f"  {found.command}")
        if _is_poor(found):
            lines.append(
                f"  But its ratio to the lower bound is {_ratio(found):.1f}, which is poor."
            )
    return lines


def _on_design(wanted: Requirements) -> list[str]:
    """Give the `design` command for the largest shape that the requirements allow."""
    alphabet = wanted.alphabet or max(2, min(wanted.max_alphabet, _MOST_PHASES))
    flags = f"--users {wanted.users} --flock {wanted.flock[-1]} --length {wanted.max_length}"
    flags += f" --alphabet {alphabet}" + f" --zone {wanted.zone}" * bool(wanted.zone)
    flags += "" if Scope(wanted.kind or PERIODIC).is_periodic else f" --kind {wanted.kind}"
    return ["\nOr search for a set of your own shape:", f"  qcss-verify design {flags} -o set.npz"]
