"""Stores for the report's tests. Their results are made up from the claims, not measured."""

import shutil
import subprocess
from contextlib import closing
from dataclasses import asdict, replace
from html.parser import HTMLParser

import pytest
from click.testing import CliRunner

from qcss_verify.bounds import best_bound, welch_bound
from qcss_verify.cli.main import cli
from qcss_verify.correlation.results import Witness
from qcss_verify.families.resolve import resolve
from qcss_verify.reporting.cases import cases_of
from qcss_verify.reporting.summary import StoreSummary
from qcss_verify.sweeps.storage.store import Record, Store
from qcss_verify.verification.result import Result

NEWER_KEYS = (
    "optimal",
    "theta_exact",
    "distribution_split",
    "symmetries",
    "assumptions",
    "origin",
    "best_bound",
    "best_bound_name",
    "best_ratio",
    "digest",
    "version",
    "doppler",
    "oversample",
    "operations",
    "note_codes",
    "distribution",
)
needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
_ORIGIN = ("1.2.3", "bench-7", "2026-01-02T03:04:05+00:00")


def record(row, params, theta=None, kind=None, **changes):
    """A case that attains its claim, unless `theta` or the changes to its result say otherwise."""
    case = resolve(row, params)
    scope = case.scope_with(kind)
    kind, zone = scope.kind, scope.zone
    theta = case.claim.value if theta is None else theta
    bound = welch_bound(case.shape, scope)
    best = best_bound(case.shape, scope, case.alphabet)
    result = {
        "row": case.row,
        "params": case.params,
        **dict(zip("MKN", case.shape, strict=True)),
        "alphabet": case.alphabet,
        **dict.fromkeys(("theta_max", "theta_auto", "theta_cross", "lower", "upper"), theta),
        "witness": {"i": 0, "j": 1, "tau": 2},
        "proof": "exact",
        "kind": kind,
        "zone": zone,
        "method": "direct",
        "reduction": "none",
        "seconds": 0.25,
        "evaluated": 10,
        "covered": 20,
        "printed": None,
        "claimed": case.claim.value,
        "claim": f"≤ {case.claim.text}",
        "verdict": "attained",
        "theta_opt": bound,
        "ratio": theta / bound if bound else None,
        "perfect": theta == 0,
        "optimal": theta == 0,
        "theta_exact": None,
        "distribution_split": None,
        "errata": [asdict(erratum) for erratum in case.errata],
        "notes": list(case.remarks),
        "note_codes": ["remark"] * len(case.remarks),
        "operations": [],
        "oversample": None,
        "distribution": None,
        "symmetries": [],
        "digest": None,
        "assumptions": [],
        "version": _ORIGIN[0],
        "doppler": case.doppler,
        "origin": case.family.origin,
        "best_bound": best.value if best else None,
        "best_bound_name": best.name if best else None,
        "best_ratio": theta / best.value if best else None,
    }
    return Record(case.row, case.params, result | changes, None, "x^4 + x + 1", *_ORIGIN, kind)


def result_of(row, params, **changes):
    """The same made-up case as a `Result`."""
    values = record(row, params).result | changes
    return Result(**values | {"witness": Witness(**values["witness"])})


def failed(row, params, reason):
    return Record(row, params, None, reason, None, *_ORIGIN)


def saying(text):
    """Records with the text in every field that can hold text."""
    erratum = dict.fromkeys(("where", "printed", "built", "reason"), text)
    texts = dict.fromkeys(
        ("claim", "proof", "method", "reduction", "origin", "best_bound_name"), text
    )
    plain = record(17, {"N": 9}, verdict="violated", errata=[erratum], notes=[text], **texts)
    origin = dict.fromkeys(("polynomial", "version", "machine", "finished"), text)
    return [replace(plain, row=text, params={text: text}, **origin), failed(1, {"n": 60}, text)]


def summary_of(records):
    return StoreSummary("results.db", cases_of(records, "results.db"))


def store_of(folder, records):
    path = folder / "results.db"
    with closing(Store(path)) as store:
        store.save(records, exact=False)
    return path


def flowing(text):
    return " ".join(text.split())


def pdflatex_log(folder, main):
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "-draftmode", main]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    assert "Float too large" not in run.stdout
    return run.stdout


def report(*arguments):
    return CliRunner().invoke(cli, ["report", *map(str, arguments)])


MARKUP = (
    r"""</td><script>x</script><img src=x onerror="y"> [aa](b) ![c](d) *e* _f_ `g` ~~h~~ | &lt; """
    r"""\stop{i} $j$ $$ % # ^^5c √(\k{) {{ 7*7 }} [red]l www.example.org http://example.org"""
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data
