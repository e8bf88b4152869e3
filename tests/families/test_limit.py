"""Derived limits, against the formulas evaluated at very large parameters."""

import json
import shlex
import subprocess
import threading
import time
from math import sqrt

import pytest
from click.testing import CliRunner
from processes import python
from report_support import flowing, needs_pdflatex, pdflatex_log

import qcss_verify as qv
from qcss_verify.bounds import best_bound, welch_bound
from qcss_verify.cli.main import cli
from qcss_verify.families import asymptotics
from qcss_verify.families.catalogue import FAMILIES, family_of
from qcss_verify.families.limit import limit_along
from qcss_verify.families.parameters.sizes import SIZE, ascending
from qcss_verify.families.paths import listed_paths
from qcss_verify.scope import Scope


def test_verifying_and_sweeping_load_no_sympy(tmp_path):
    script = """
import sys, qcss_verify as qv
qv.verify(15, p=7, K="(p-1)/2"), qv.sweep(15, p="5..7", K="(p-1)/2"), qv.sweep(15, until=1.3)
assert "sympy" not in sys.modules
"""
    subprocess.run(python(script), cwd=tmp_path, check=True)


def run(line, code=0):
    outcome = CliRunner().invoke(cli, shlex.split(line))
    assert outcome.exit_code == code, outcome.output
    return outcome.output


def own(parameters, *shape, claim, **keywords):
    """A family of formulas alone: `limit` never calls its builder."""
    return qv.family(shape=shape, alphabet=2, claim=claim, **keywords)(
        eval(f"lambda {parameters}: 0")
    )


def assert_expands_as_derived(path, least):
    """At a size so large that the second term is under 3% of the first."""
    limit = limit_along(path)
    case = next(filter(None, map(path.case_at, ascending(path.size, least))))
    if path.kind == "aperiodic":
        bound = best_bound(case.shape, Scope(path.kind, case.zone, case.doppler)).value
    else:
        bound = welch_bound(case.shape, Scope(path.kind, case.zone, case.doppler))
    difference = case.claim.value / bound - limit.limit
    if limit.coefficient is None:
        assert abs(difference) < 20 / case.values[SIZE] ** -(limit.exponent or -0.5), path
    else:
        variable = case.values.get(limit.variable, case.shape[2])
        assert difference == pytest.approx(limit.coefficient * variable**limit.exponent, rel=0.03)


@pytest.mark.parametrize("row", [row for row, each in FAMILIES.items() if listed_paths(each)])
def test_each_listed_path_of_the_catalogue(row):
    for kind in FAMILIES[row].kinds:
        for path in listed_paths(FAMILIES[row], kind):
            if "μ = 3" not in path.text or kind == "periodic":
                assert_expands_as_derived(path, least=100_000)


@pytest.mark.parametrize(
    ("family", "expansion"),
    [
        (own("p", "p", "p//2", "p", claim="(p+sqrt(p))/2"), "1 + 1/√p"),
        (own("p, n", "p^n", 1, "p**n - 1", claim="p^(n/2) + 1"), "1 + 1/√q"),
        (own("q", "q", 1, "q-1", claim="sqrt(q-1) + 2"), "1 + 2/√q"),
        (own("q", "q^2", 1, "q", claim="2*sqrt(q) - 1"), "2 − 1/√q"),
        (own("N", "4N", 1, "N", claim="max(sqrt(2N) + 1, 9)"), "√2 + 1/√N"),
        (own("L", "L^2", 1, "4L^2", claim="2L + 3"), "1 + 3/√N"),
        (own("p", "p^2", 1, "p", claim="sqrt(p) + p % 4", where="p % 4 == 3"), "1 + 3/√p"),
        (own("p", "p^3", "p", "p", claim="p + 1", zone="3"), "1 + 7/(6p)"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_users_formulas(family, expansion):
    assert qv.limit(family).expansion == expansion
    assert_expands_as_derived(listed_paths(family_of(family))[0], least=100_000)


def test_a_size_that_is_an_exponent():
    limit = qv.limit(own("m", "4^m", 1, "2^(2m) - 1", claim="2^m + 1"))
    assert (limit.expansion, limit.variable, limit.rate) == ("1 + 1/√N", "N", -0.5)


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        ("3", {"limit": 1, "variable": "q", "coefficient": 4, "exponent": -0.5}),
        ("15", {"limit": 1, "coefficient": None, "exponent": -1, "condition": "K = o(M)"}),
        ("15 K=3", {"variable": "p", "coefficient": 2, "condition": None}),
        ("15 K=(p-1)/2", {"limit": pytest.approx(sqrt(2)), "limit_text": "√2"}),
        ("15 K=(p-1)/2 phases=K", {"limit": 1}),
        ("15 K=p-1", {"limit": None, "limit_text": "∞", "exponent": 0.5}),
        ("6 p=3", {"limit_text": "√(3/2)", "variable": "q"}),
        ("9", {"limit": 1, "condition": "s = o(q)", "expansion": "1 + O(1/q)"}),
        ("9 K=(q+sqrt(q))/2", {"expansion": "1 + 1/√q", "condition": None}),
        ("9 K=q/4", {"limit_text": "√3"}),
        ("17 mu=5", {"limit_text": "√(4/3)"}),
        ("17 mu=3 --kind aperiodic", {"limit_text": "1.4142", "exponent": None}),
        ("polynomial", {"limit": None, "limit_text": "d", "condition": "d fixed"}),
        ("digit-ccc p=5 --kind periodic", {"limit_text": "√(4/3)", "variable": "N"}),
    ],
)
def test_json(words, wanted):
    found = json.loads(run(f"limit {words} --json"))
    assert {key: found[key] for key in wanted} == wanted


def test_the_table_has_every_row_with_the_papers_conditions():
    limits = json.loads(run("limit --json"))
    assert [(each["row"], each["limit"]) for each in limits] == [(row, 1) for row in range(1, 19)]
    wanted = [None] * 8 + ["s = o(q)"] + ["K = o(M)"] * 7 + [None] * 2
    assert [each["condition"] for each in limits] == wanted
    assert "15 p p → ∞ 1 1 + (K + 1)/(2p) K = o(M)" in flowing(run("limit"))
    assert r"$1+4/\sqrt{q}$" in run("limit --format latex")


@needs_pdflatex
def test_the_table_compiles(tmp_path):
    (tmp_path / "limits.tex").write_text(run("limit --format latex"))
    assert "Overfull" not in pdflatex_log(tmp_path, "limits.tex")


def test_a_condition_is_derived_only_where_it_suffices():
    assert qv.limit(own("p, K", "p", "K", "p", claim="sqrt(K*p)")).condition == "K = o(M)"
    assert qv.limit(own("p, K", "p", "K", "p", claim="sqrt(K*p) + K^9")).condition == "K fixed"
    hidden = own("p, K", "p^2", "K", "p", claim="sqrt(K*p) + gcd(K, p-1)")
    assert qv.limit(hidden).condition == "K fixed"
    zoned = qv.limit(own("p, Z", "p", 1, "p", claim="sqrt(p)", zone="Z", where="Z > 1"))
    assert zoned.expansion.startswith("√(Z/(Z − 1)) − ") and zoned.condition == "Z fixed"


def test_powers_logarithms_and_defaults():
    assert qv.limit(own("m, k", "2^m", "2^k", "2^m", claim="2^((m+k)/2)")).limit == 1
    assert qv.limit(own("m", "m", 1, "2^m", claim="2^(m/2)")).limit == 1
    logarithmic = own("p, n", "q", 1, "q", claim="sqrt(q) + n", where="p == 2")
    assert qv.limit(logarithmic).expansion == "1 + log(q)/(√q·log(2))"
    assert qv.limit(own("p, n=2", "q", "q/p", "q", claim="q/sqrt(p)")).path == "n = 2, p → ∞"
    assert qv.limit(own("q", "q", "q/p", "q", claim="q/sqrt(p)"), p=2).limit_text == "√2"


@pytest.mark.parametrize(
    ("family", "reason"),
    [
        (own("m", "2^m", 1, "2^m", claim="2^(m//2 + 1)"), "remainder in ⌊m/2⌋"),
        (own("p", "p", 1, "p", claim="(p % 4)*sqrt(p)"), "remainder in p mod 4"),
        (own("N", "lpf(N)", 1, "N", claim="sqrt(N)", where="N > 1"), "lpf(N) varies"),
        (own("p, n", "q", "q/p", "q", claim="q/sqrt(p)"), "p and n apart"),
        (own("q", "q", 1, "q", claim="sqrt(q) + gcd(q-1, p-1)"), "gcd(q − 1, p − 1) varies"),
        (own("N", "N^N", 1, "N", claim="N"), "cannot expand"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_cannot_be_derived_is_not_guessed(family, reason):
    limit = qv.limit(family)
    assert (limit.limit, limit.limit_text) == (None, "undecided") and reason in limit.reason


SQUARE, FLOCK = ("N", 1, "N"), ("N", "K", "N")


@pytest.mark.parametrize(
    ("family", "reason"),
    [
        (own("q", "q", 1, "q", claim="max(p, sqrt(q))"), "p and n apart"),
        (own("N, K", *FLOCK, claim="sqrt(K*N) + (K-1)*N", where="K < N"), "K=1 the formula"),
        (own("N, K", *FLOCK, claim="sqrt(K*N) + (K^2-900)^2*N"), "K=30 the formula"),
        (own("N, s", *SQUARE, claim="sqrt(N)*(1+min(s,1))", where="s >= 0 and s <= 3"), "s=0 "),
        (own("N", *SQUARE, claim="sqrt(N) + gcd(N, N%2)"), "varies irregularly"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_limit_with_exceptions_is_undecided(family, reason):
    limit = qv.limit(family)
    assert (limit.limit_text, limit.expansion) == ("undecided", None) and reason in limit.reason


@pytest.mark.parametrize(
    ("parameters", "derived", "true"),
    [
        ("N", "sqrt(N)", "sqrt(N)*1.001"),
        ("N", "sqrt(N)", "sqrt(N) + N*floor(1/(1 + N % 9973))"),
        ("N", "N", "9*sqrt(N)"),
        ("p", "sqrt(p)", "sqrt(p)*max(1, p % 8 - 5)"),
        ("q", "sqrt(q)", "max(p, sqrt(q))"),
        ("q", "sqrt(q)", "sqrt(q)*min(n, 2)"),
    ],
)
def test_the_formula_overrules_a_wrong_derivation(parameters, derived, true, monkeypatch):
    shape = parameters, 1, parameters
    wrong = asymptotics.expansion(
        listed_paths(family_of(own(parameters, *shape, claim=derived)))[0]
    )
    monkeypatch.setattr(asymptotics, "expansion", lambda path: wrong)
    assert "the formula's ratio is" in qv.limit(own(parameters, *shape, claim=true)).reason


def test_a_leading_term_that_the_formula_does_not_show_is_left_out(monkeypatch):
    wrong = asymptotics.expansion(listed_paths(family_of(own("N", *SQUARE, claim="√N + 1")))[0])
    monkeypatch.setattr(asymptotics, "expansion", lambda path: wrong)
    assert qv.limit(own("N", *SQUARE, claim="√N + 2")).expansion == "1"


def test_formulas_with_several_bases_signs_and_comparisons():
    assert qv.limit(own("m", "2^m", "m", "2^m", claim="√(m*2^m)")).expansion == "1 + m/(2·2^m)"
    assert qv.limit(own("m", "3^m", "2^m", "4^m", claim="sqrt(8^m)")).expansion == "1"
    assert qv.limit(own("p", "p", 1, "p", claim="sqrt(p+1+(-1)^((p-1)/2))")).limit == 1
    limit = qv.limit(own("N, K", *FLOCK, claim="max(sqrt(K*N), K^2)", where="K < N"))
    assert (limit.limit, limit.condition) == (1, "K fixed")
    assert qv.limit(15, K="2^3") == qv.limit(15, K=8)


@pytest.mark.parametrize(
    ("claim", "cause"),
    [("sqrt(2*p)-p", "negative"), ("sqrt(5-p)", "root of a negative"), ("1/(p-p)", "by zero")],
)
def test_a_claim_without_a_value_is_bad_input_and_breaks_no_list(claim, cause, tmp_path):
    family = own("p", "p", 1, "p", claim=claim)
    with pytest.raises(qv.InputError, match=cause):
        qv.limit(family)
    assert "has no limit" in run(f"list {family_of(family).row}")


def test_a_path_with_conditions_is_assumed_to_go_on():
    sparse = own("p", "p", 1, "p", claim="= sqrt(p)", where="4*floor(sqrt(p)/2)^2 + 1 == p")
    assert qv.limit(sparse).limit == 1 and qv.limit(2).assumed is None
    text = run(f"limit {family_of(sparse).row}")
    assert "Assumed      The path goes on" in text and "ϑ_max = √p" in text


def test_a_report_says_that_a_limit_is_undecided(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    family = qv.family(shape=SQUARE, alphabet=2, claim="N + gcd(N, N%2)")(lambda N: [[0] * N] * N)
    qv.sweep(family, N="3..5")
    assert "undecided" in run("report")


def test_a_busy_machine_does_not_use_up_the_time(monkeypatch):
    real = asymptotics.expansion
    derived = real(listed_paths(FAMILIES[2])[0])
    monkeypatch.setattr(asymptotics, "expansion", lambda path: time.sleep(0.3) or derived)
    monkeypatch.setattr("qcss_verify.families.limit.PATIENCE", 0.2)
    assert qv.limit(2).limit == 1


def test_a_derivation_that_does_not_end_is_stopped(monkeypatch):
    def endless(path):
        while True:
            pass

    monkeypatch.setattr(asymptotics, "expansion", endless)
    monkeypatch.setattr("qcss_verify.families.limit.PATIENCE", 0.05)
    before = set(threading.enumerate())
    assert "undecided: SymPy did not finish" in run("limit 3", code=3)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("15 K=p", "no admissible case along K = p"),
        ("15 L=2", "can fix p, n, q, phases, K, not 'L'"),
        ("15 K=x", "not 'x'"),
        ("15 K=K+1", "depends on K itself"),
        ("16 r=2K", "r = 2K needs K: give K too, or write K as a formula in r"),
        ("3 q=9", "nothing tends to infinity"),
        ("S11 q=7", "no large admissible case"),
        ("cubic q=7", "no large admissible case"),
        ("golay", "has no ratio"),
        ("3 --kind odd", "claims periodic correlation"),
        ("K=2", "need a row"),
    ],
)
def test_bad_input(words, cause):
    assert cause in run(f"limit {words}", code=2)


def test_a_path_that_ends_has_no_limit():
    for where in ("K > p/2", "2K == p - 1", "p | 210", "p < 100 or p == 211", "p < 10^7"):
        with pytest.raises(qv.InputError, match="no large admissible case"):
            qv.limit(own("p, K", "p", "K", "p", claim="sqrt(K*p)", where=where))
    tied = own("p, K", "p", "K", "p", claim="sqrt(K*p)", where="(p-1)/2 == K")
    assert qv.limit(tied).limit_text == "√2"
    with pytest.raises(qv.InputError, match="too few members"):
        qv.limit(own("N", 2, 2, "N", claim="1"))


def test_a_report_takes_its_limit_from_the_path_that_was_swept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for p in (5, 7, 11, 13):
        run(f"sweep 15 p={p} K={p // 2}")
    assert "K = 6 1 26 1.4163 1.4163 – – –" in flowing(run("report"))
    assert "0 measured, 4 already stored" in run("sweep 15 p=5..13 K=(p-1)/2")
    assert "Decay K = (p − 1)/2 4 26 1.4163 1.4163 √2 N^−2.00 – - The" in flowing(run("report"))


def test_a_formula_changes_the_path_that_a_row_climbs(tmp_path):
    words = {"db": tmp_path / "results.db", "K": "(p-1)/2"}
    planned = qv.sweep(15, budget="1s", dry_run=True, **words).planned
    assert len(planned) > 3 and all(each["K"] == each["M"] // 2 for each in planned)
    with pytest.raises(qv.InputError, match="tends to √2"):
        qv.sweep(15, until=1.3, **words)
