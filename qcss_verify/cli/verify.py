"""`qcss-verify verify`: one family at given parameters."""

import click

from ..api.tables import case_title
from ..correlation.plan.options import Options
from ..families.parameters.spelling import parse_assignments
from ..families.resolve import resolve
from ..reporting.terminal.result import case_lines, show_result
from ..verification.verifying import options_for, verify_case
from .common import ROW, print_json, progress_bar
from .measuring import finish, measure_options, require_certifiable


@click.command("verify")
@click.argument("row", type=ROW)
@click.argument("assignments", nargs=-1, metavar="NAME=VALUE...")
@measure_options
def command(
    row: str,
    assignments: tuple[str, ...],
    kind: str | None,
    zone: int | None,
    options: Options,
    plot: str | None,
    certificate: str | None,
    as_json: bool,
    verbose: bool,
) -> None:
    """Build one set, measure its correlation and judge its claim.

    ROW is 1 to 18 for the paper's Table 1, S1 to S11 for its Table 2, a name such as gold, or
    your own family, as in mine.py:squares. A VALUE may be a formula in the other parameters.
    `qcss-verify list ROW` names its parameters. --kind and --zone default to those of its claim.

    \b
      qcss-verify verify 16 p=2 n=4 r=15 K=3
      qcss-verify verify 15 p=13 "K=(p-1)/2"
    """
    case = resolve(row, parse_assignments(assignments))
    options = options_for(case, options, kind, zone)
    require_certifiable(
        certificate,
        case.built_shape if options.reduces and not options.doppler else case.shape,
        case.alphabet,
    )
    with progress_bar() as progress:
        result = verify_case(case, options, progress=progress)
    if as_json:
        print_json(result.to_json())
    else:
        show_result(result, case_lines(case, result, verbose), verbose)
    finish(result, options, plot, certificate, case_title(case.row, case.params))
