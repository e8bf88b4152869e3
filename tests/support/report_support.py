"""Stores for the report's tests. Their results are made up from the claims, not measured."""

from contextlib import closing
from dataclasses import asdict, replace

from click.testing import CliRunner

from qcss_verify.bounds import welch_bound
from qcss_verify.cli.main import cli
from qcss_verify.families.resolve import resolve
from qcss_verify.report.entries import entries_of
from qcss_verify.report.summary import StoreSummary
from qcss_verify.sweeps.storage.records import Record
from qcss_verify.sweeps.storage.store import Store

_ORIGIN = ("1.2.3", "bench-7", "2026-01-02T03:04:05+00:00")


def record(row, params, theta=None, **changes):
    """A case that attains its claim, unless `theta` or the changes to its result say otherwise."""
    case = resolve(row, params)
    theta = case.claim.value if theta is None else theta
    bound = welch_bound(case.shape)
    result = {
        "row": case.row,
        "params": case.params,
        **dict(zip("MKN", case.shape, strict=True)),
        "alphabet": case.alphabet,
        **dict.fromkeys(("theta_max", "theta_auto", "theta_cross", "lower", "upper"), theta),
        "witness": {"i": 0, "j": 1, "tau": 2},
        "proof": "exact",
        "method": "direct",
        "reduction": "none",
        "seconds": 0.25,
        "claimed": case.claim.value,
        "claim": f"≤ {case.claim.text}",
        "verdict": "attained",
        "theta_opt": bound,
        "ratio": theta / bound if bound else None,
        "errata": [asdict(erratum) for erratum in case.errata],
        "notes": list(case.remarks),
    }
    return Record(case.row, case.params, result | changes, None, "x^4 + x + 1", *_ORIGIN)


def failed(row, params, reason):
    return Record(row, params, None, reason, None, *_ORIGIN)


def saying(text):
    """Records with the text in every field that can hold text."""
    erratum = dict.fromkeys(("where", "printed", "built", "reason"), text)
    texts = dict.fromkeys(("claim", "proof", "method", "reduction"), text)
    plain = record(17, {"N": 9}, verdict="violated", errata=[erratum], notes=[text], **texts)
    origin = dict.fromkeys(("polynomial", "version", "machine", "finished"), text)
    return [replace(plain, row=text, params={text: text}, **origin), failed(1, {"n": 60}, text)]


def summary_of(records):
    return StoreSummary("results.db", entries_of(records, "results.db"))


def store_of(folder, records):
    path = folder / "results.db"
    with closing(Store(path)) as store:
        store.save(records, exact=False)
    return path


def report(*arguments):
    return CliRunner().invoke(cli, ["report", *map(str, arguments)])
