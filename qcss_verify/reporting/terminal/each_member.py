"""What `check --members` and `check --against` print."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, groupby, islice

import click

from ...correlation.profiles import Sidelobes
from ...scope import Scope
from ...verification.equivalence import INVARIANTS, Equivalence
from ...verification.matching import Comparison, Match, NearMatch
from .console import Terminal, number

_MOST_SHOWN = 12


def show_sidelobes(members: Sequence[Sidelobes], measured: Scope) -> None:
    terminal = Terminal()
    scope = Scope(measured.kind, measured.zone).text + ", at Doppler shift 0" * bool(
        measured.doppler
    )
    hint = "" if measured.is_aperiodic else "; the usual merit factor needs --kind aperiodic"
    terminal.print()
    terminal.labelled([("Members", f"each against itself ({scope}){hint}")])
    rows = [
        (
            str(each.member),
            number(each.peak_sidelobe),
            "-inf" if each.peak_sidelobe_db is None else f"{each.peak_sidelobe_db:.2f}",
            number(each.sidelobe_energy),
            "inf" if each.merit_factor is None else f"{each.merit_factor:.4f}",
        )
        for each in members
    ]
    print_columns(
        ("member", "peak sidelobe", "dB", "sidelobe energy", "merit factor"), lambda: rows
    )


def show_comparison(
    comparison: Comparison,
    sameness: Equivalence,
    name: str,
    reading: Iterable[tuple[str, str]],
    exact_floats: bool,
) -> None:
    """Print which members match.

    `exact_floats` says that plain values were compared, and not exponents.
    """
    matches = comparison.matches
    count = len(matches) + len(comparison.unmatched)
    # Members that are the same in both files would only hide those that are not.
    altered = [each for each in matches if not each.is_identity or each.member != each.other]
    summary = f"{len(matches)} of {count} members match one in {name}"
    if len(altered) < len(matches):
        summary += f"; {len(matches) - len(altered)} are identical and in the same place"
    lines = [
        *reading,
        ("Matched", summary),
        ("Only here", _spans(comparison.unmatched)),
        ("Only there", _spans(comparison.unmatched_other)),
    ]
    lines += [("Nearest", _near_match_text(each)) for each in comparison.nearest]
    lines += _equivalence_lines(sameness)
    if exact_floats:
        lines.append(("Note", "Plain values match only if equal, up to a phase of 1, i, −1 or −i."))
    terminal = Terminal()
    terminal.print()
    terminal.labelled(lines)
    if altered:
        heads = ("member", "is their", "reversed", "conjugated", "shift", "phase (deg)")
        print_columns(heads, lambda: map(_match_cells, altered))


def _equivalence_lines(found: Equivalence) -> Iterator[tuple[str, str]]:
    if found.map:
        yield "Equivalent", "yes: x_i[k, t] = phase_i·phase_k·y_j[row_k, d·t + shift_i], where"
        yield "", f"d = {found.map.decimation}" + ", and y is conjugated" * found.map.conjugated
        for name, values in vars(found.map).items():
            if isinstance(values, list):
                more = ", … (--json has all)" * (len(values) > _MOST_SHOWN)
                shown = ", ".join(map(number, values[:_MOST_SHOWN]))
                yield "", f"{name.replace('_', ' ')}: {shown}{more}"
    elif found.invariant:
        name, ours, theirs = vars(found.invariant).values()
        values = f": {ours} here, and {theirs} there" if ours is not None else ""
        yield "Equivalent", f"no. {INVARIANTS[name]}{values}"
    else:
        yield "Equivalent", "undecided: no invariant differs, and not every map could be tried"


def _near_match_text(near: NearMatch) -> str:
    changes = {
        "reversed": near.reversed,
        "conjugated": near.conjugated,
        f"shifted by {near.shift}": near.shift,
        f"turned by {number(near.phase)}°": near.phase,
    }
    how = "".join(f", {text}," for text in [" and ".join(filter(changes.get, changes))] if text)
    entries = "1 entry" if near.differing == 1 else f"{near.differing} entries"
    place = "row {}, position {}".format(*near.first_difference)
    return f"member {near.member} is their {near.other}{how} except for {entries}, first at {place}"


def _match_cells(match: Match) -> tuple[str, ...]:
    flags = ("yes" if flag else "no" for flag in (match.reversed, match.conjugated))
    return str(match.member), str(match.other), *flags, str(match.shift), number(match.phase)


def _spans(members: Sequence[int]) -> str:
    """Write ascending members as --select takes them.

    >>> _spans([0, 2, 3, 4]), _spans([])
    ('0,2..4', 'none')
    """
    runs = groupby(enumerate(members), key=lambda pair: pair[1] - pair[0])
    spans = ([member for _, member in run] for _, run in runs)
    return ",".join(f"{s[0]}..{s[-1]}" if len(s) > 1 else str(s[0]) for s in spans) or "none"


def print_columns(heads: tuple[str, ...], rows: Callable[[], Iterable[tuple[str, ...]]]) -> None:
    """Print a table of any length. `rows` is called twice, first to find the widths."""
    # Plain text, since rich would take a minute to lay out 100,000 members.
    widths = list(map(len, heads))
    for row in rows():
        widths = list(map(max, widths, map(len, row)))
    lines = ("  ".join(map(str.rjust, row, widths)) for row in chain([heads], rows()))
    while batch := list(islice(lines, 4096)):
        click.echo("\n".join(batch))
