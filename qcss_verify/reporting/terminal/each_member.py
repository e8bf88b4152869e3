"""What `check --members`, `check --pair` and `check --against` print."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from math import isclose

import click

from ...correlation.profiles import Sidelobes
from ...verification.matching import Comparison, Match, NearMatch
from ..wording import scope_text
from .console import Terminal, number


def show_sidelobes(
    members: Sequence[Sidelobes], kind: str, zone: int | None, doppler: int | None
) -> None:
    terminal = Terminal()
    scope = scope_text(kind, zone) + (", at Doppler shift 0" if doppler else "")
    hint = "" if kind == "aperiodic" else "; the usual merit factor needs --kind aperiodic"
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
    _print_columns(("member", "peak sidelobe", "dB", "sidelobe energy", "merit factor"), rows)


def show_comparison(
    comparison: Comparison, name: str, reading: Iterable[tuple[str, str]], exact_floats: bool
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
    if exact_floats:
        lines.append(("Note", "Plain values match only if equal, up to a phase of 1, i, −1 or −i."))
    terminal = Terminal()
    terminal.print()
    terminal.labelled(lines)
    if altered:
        heads = ("member", "is their", "reversed", "conjugated", "shift", "phase (deg)")
        _print_columns(heads, map(_match_cells, altered))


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
    return f"member {near.member} is their {near.other}{how} but for {entries}, first at {place}"


def show_pair(i: int, j: int, scope: str, values: Sequence[Mapping[str, float]]) -> None:
    """Print one pair's correlation at each shift: with its sign if it is real, and else with its
    phase.
    """
    terminal = Terminal()
    terminal.print()
    terminal.labelled([("Pair", f"member {i} against member {j} ({scope})")])
    heads = {name: name for name in ("f", "tau") if name in values[0]}
    is_real = not any(each["imag"] for each in values)
    heads |= {"real": "R"} if is_real else {"magnitude": "|R|", "phase": "phase (deg)"}
    rows = (tuple(_signed(each[name]) for name in heads) for each in values)
    _print_columns(tuple(heads.values()), rows)


def _signed(value: float) -> str:
    """Write a number, as a whole one if only its last bits keep it from being whole.

    >>> _signed(-42.99999999999999), _signed(7655519.883783), _signed(12000096000096.0)
    ('-43', '7655519.883783', '12000096000096')
    """
    if isclose(value, round(value), rel_tol=2.0**-48):
        value = round(value)
    return "-" * (value < 0) + number(abs(value))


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


def _print_columns(heads: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> None:
    # Plain text, since rich would take a minute to lay out 100,000 members.
    lines = [heads, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    click.echo("\n".join("  ".join(map(str.rjust, line, widths)) for line in lines))
