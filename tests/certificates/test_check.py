"""The checker confirms what is true, and no forgery."""

import ast
import copy
import runpy
import sys
import zipfile
from pathlib import Path

import numpy as np
import oracle
import pytest
from certificate_support import Certificate, assert_confirmed, opinion_of
from families_support import small_cases
from hypothesis import given, settings
from hypothesis import strategies as st
from kernels_support import as_values
from near_misses import ALPHABET, WHOLE, a_hair_above
from strategies import KINDS, ZONES, random_set, sets

import qcss_verify as qv
from qcss_verify.certificates import check
from qcss_verify.families.catalogue import FAMILIES


def test_it_imports_only_python_and_numpy():
    nodes = list(ast.walk(ast.parse(Path(check.__file__).read_text("utf-8"))))
    names = {each.name for node in nodes if isinstance(node, ast.Import) for each in node.names}
    names |= {"." * node.level + node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name.partition(".")[0] for name in names} - sys.stdlib_module_names == {"numpy"}
    assert not any(isinstance(node, ast.Assert) for node in nodes)  # python -O would drop them


@pytest.mark.parametrize("row", FAMILIES)
def test_it_agrees_with_the_engine_on_small_cases_of_every_family(row, tmp_path):
    cases = small_cases(row, work=30_000) or small_cases(row)[:1]
    # A set is measured with a copy of each member for each Doppler shift.
    cases = [
        c for c in cases if not c.doppler or (c.shape[0] * c.doppler) ** 2 * c.shape[2] <= 30_000
    ]
    assert cases
    for case in cases[:: -(-len(cases) // 5)]:
        for kind in case.kinds:
            result = qv.verify(row, kind=kind, exact=True, **case.params)
            if result.witness:
                assert "exactly" in assert_confirmed(result, tmp_path)


@settings(max_examples=80)
@given(sets(sizes=st.integers(2, 6), lengths=st.integers(1, 9)), KINDS, ZONES, st.integers(0, 3))
def test_it_agrees_with_the_engine_on_any_set(tmp_path_factory, case, kind, zone, choice):
    exponents, alphabet = case[0] % min(case[1], 500), min(case[1], 500)
    qcss = qv.QCSS(exponents, alphabet)
    theta = qv.measure(qcss, kind=kind, zone=zone).theta_max
    claim = [None, f"sqrt({round(theta**2)})", f"= {round(theta)}", theta][choice]
    assert_confirmed(qv.check(qcss, claim, kind=kind, zone=zone), tmp_path_factory.mktemp("any"))


@pytest.mark.parametrize("A", [1, 2, 7, 12, 2046, 65537])
def test_its_roots_are_as_close_as_its_error_bound_assumes(A):
    allowed = 6 * check.U + 16 * np.finfo(np.longdouble).eps
    assert abs(check.roots(A) - as_values(np.arange(A), A)).max() <= allowed


@pytest.mark.parametrize("power", [5, 6])
@pytest.mark.parametrize("claim", [WHOLE, WHOLE + 1])
def test_a_correlation_a_hair_above_the_witness_is_found(tmp_path, power, claim):
    qcss = qv.QCSS(a_hair_above(power=power), ALPHABET)
    forged = Certificate(qv.check(qcss, claim, exact=True), tmp_path)
    assert forged.opinion()[0] == 0
    forged.said |= {"witness": {"i": 0, "j": 1, "tau": 0}, "theta_max": 8.0, "lower": 8.0}
    forged.said["verdict"] = "attained" if claim == WHOLE else "below"
    assert "exceeds the witness" in forged.opinion()[1]
    forged.said["ties"]["level"] = 64.0
    assert "conjugates that are too far apart" in forged.opinion()[1]


@pytest.mark.parametrize(
    ("claim", "verdict"), [("8 + 10^(-11)", "below"), ("=8.00000000001", "violated")]
)
def test_a_claim_too_close_for_its_floats_is_decided_exactly(tmp_path, claim, verdict):
    result = qv.check(qv.QCSS(a_hair_above(), ALPHABET), claim)
    assert f"is: {verdict}." in assert_confirmed(result, tmp_path)


def test_an_enclosure_is_called_one(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "qcss_verify.correlation.certification.Certification.decide_ties", lambda *_: None
    )
    made = Certificate(qv.verify(16, q=64, K=3), tmp_path)
    code, output = made.opinion()
    assert code == 0 and "Only an enclosure" in output and "attained to within" in output
    made.said["upper"] = made.said["unchecked"]["upper"]
    assert "`upper` is not" in made.opinion()[1]
    made.said["at_most"] = made.said["lower"]
    assert "may exceed" in made.opinion()[1]
    made.said["proof"] = "exact"
    assert "must decide the ties" in made.opinion()[1]


def test_a_long_check_says_so_first(tmp_path, monkeypatch):
    monkeypatch.setattr(check, "LONG_WORK", 0)
    assert assert_confirmed(qv.verify(17, N=3), tmp_path).startswith("This will take roughly")


def stored(row, **params):
    qcss = qv.build(row, **params)
    return qv.QCSS(qcss.exponents, qcss.alphabet)


RESULTS = {
    "cosets": lambda: qv.verify(16, q=256, K=3),
    "product": lambda: qv.verify(2, p=61),
    "separable": lambda: qv.check(stored(8, n=5), "16"),
    "leftover": lambda: qv.verify(13, n=4, K=3),
    "index 2": lambda: qv.verify(14, n=6, K=2),
    "random": lambda: qv.check(qv.QCSS(random_set((6, 2, 9), 5), 5), 18, kind="odd", zone=2),
}


@pytest.fixture
def made(request, tmp_path):
    certificate = Certificate(RESULTS[request.param](), tmp_path)
    assert certificate.opinion()[0] == 0
    return certificate


def put(said, path, change):
    *parents, last = path
    for step in parents:
        said = said[step]
    said[last] = change(said[last]) if callable(change) else change


@pytest.mark.parametrize(
    ("made", "path", "change", "complaint"),
    [
        ("cosets", ["verdict"], "below", "the verdict is attained"),
        ("random", ["verdict"], "attained", "the verdict is below"),
        ("cosets", ["claimed"], 17, "`claimed` is another"),
        ("cosets", ["claim"], "≤ 17", "`claim` is another"),
        ("cosets", ["exact_claim", "most", "a"], "255", "`claimed` is another"),
        ("cosets", ["exact_claim", "least", "a"], "257", "`claimed` is another"),
        ("cosets", ["exact_claim"], None, "no exact form"),
        ("cosets", ["certificate_version"], 3, "of version 1 or 2"),
        ("cosets", ["exact_claim", "most"], lambda end: end | {"text": "3"}, "unknown keys"),
        ("cosets", ["at_most"], 1.0, "no `at_most`"),
        ("cosets", ["K"], 3.0, "not all whole"),
        ("cosets", ["M"], 256, "another shape"),
        ("cosets", ["theta_max"], 15.9, "outside its own interval"),
        ("random", ["lower"], lambda x: x + 1e-9, "outside its own interval"),
        ("cosets", ["witness"], {"i": 0, "j": 0, "tau": 0}, "not one of the nontrivial"),
        ("cosets", ["witness"], {"i": -1, "j": 0, "tau": 1}, "not one of the nontrivial"),
        ("cosets", ["witness"], {"i": 0, "j": 1, "tau": 0}, "under `lower`"),
        ("cosets", ["kind"], "odd", "NOT CONFIRMED"),
        ("leftover", ["cosets", "generators"], lambda g: [g[1], *g[1:]], "coset 0 is not one"),
        ("cosets", ["cosets", "generators"], lambda g: g[:-1], "coset 0 is not one"),
        ("cosets", ["cosets", "members", 0], lambda m: m[:-1], "each member once"),
        ("leftover", ["cosets", "leftovers"], [], "each member once"),
        ("cosets", ["ties", "level"], 225.0, "not at the level"),
        ("cosets", ["ties", "maps", 0, "s"], lambda s: s + 1, "map"),
        ("cosets", ["ties", "maps", 0, "v"], 7, "map"),
        ("cosets", ["ties", "maps", 0, "u"], 3, "not invertible"),
        ("product", ["ties", "maps", 0, "u"], lambda u: u + 1, "map"),
        ("product", ["zone"], 30, "does not keep the zone"),
        ("product", ["carriers"], lambda D: D[1:], "not the set's"),
        ("separable", ["carriers"], lambda D: D[::-1], "times the carriers"),
        ("cosets", ["ties"], [], "cannot be read"),
    ],
    indirect=["made"],
)
def test_a_changed_statement_fails(made, path, change, complaint):
    put(made.said, path, change)
    code, output = made.opinion()
    assert code == 1 and complaint in output


@pytest.mark.parametrize("made", ["cosets"], indirect=True)
def test_a_claim_that_is_changed_in_every_form_fails(made):
    for end in ("least", "most"):
        made.said["exact_claim"][end]["a"] = "225"
    made.said |= {"claimed": 15, "claim": "≤ 15"}
    assert "the verdict is violated" in made.opinion()[1]


@pytest.mark.parametrize("made", ["cosets", "product", "separable", "index 2"], indirect=True)
@pytest.mark.parametrize("where", [(0, 0, 0), (-1, -1, -1), (5, 0, 7)])
def test_a_changed_entry_fails_with_its_digest_mended(made, where):
    made.arrays["exponents"][where] += 1
    made.arrays["exponents"] %= made.arrays["alphabet"]
    assert made.opinion()[0] == 1


@pytest.mark.parametrize("made", ["random"], indirect=True)
def test_a_changed_file_fails_by_its_digest(made):
    np.savez(made.folder / "set.npz", **made.arrays, more=0)
    assert "another digest" in opinion_of(made.folder)[1]


def forged_from(exponents, alphabet, folder, **changes):
    made = Certificate(qv.check(qv.QCSS(exponents, alphabet), symmetry=False), folder)
    made.said |= changes
    return made.opinion()[1]


@pytest.mark.parametrize("kind", ["periodic", "aperiodic", "odd"])
@pytest.mark.parametrize("tau", [3, -3])
def test_a_zone_cannot_be_widened_over_a_peak(tmp_path, kind, tau):
    a = random_set((1, 60), 5)
    qcss = qv.QCSS([a, np.roll(a, tau)], 5)
    made = Certificate(qv.check(qcss, kind=kind, zone=3), tmp_path)
    assert made.opinion()[0] == 0
    made.said["zone"] = 4
    assert "exceeds the witness" in made.opinion()[1]


def test_a_group_that_shifts_do_not_keep_is_refused(tmp_path):
    a, g = random_set((1, 9), 2), np.eye(1, 9, dtype=int)
    cosets = {"generators": [1], "leftovers": [], "members": [[0, 1]]}
    assert "group" in forged_from([a, a ^ g], 2, tmp_path, cosets=cosets)


def test_a_member_cannot_hide_behind_its_double(tmp_path):
    a = random_set((1, 9), 5)
    cosets = {"generators": [], "leftovers": [], "members": [[0, 1]]}
    assert "coset 0 is not one" in forged_from([a, a], 5, tmp_path, cosets=cosets)


def test_a_carrier_must_close_up_at_the_end_of_a_row(tmp_path):
    exponents = (random_set((3, 1, 5), 4) + np.outer([0, 1], np.arange(5))) % 4
    assert "outside the alphabet" in forged_from(exponents, 4, tmp_path, carriers=[0, 2])


def test_ties_that_a_map_takes_to_other_values_are_refused(tmp_path):
    # Doubling the exponents permutes the members, but the greatest |R|² is irrational.
    exponents = np.array([[[0, 0, 0, u]] for u in range(1, 5)]).reshape(4, 4, 1)
    made = Certificate(qv.check(qv.QCSS(exponents, 5)), tmp_path)
    doubling = {"u": 2, "v": 1, "s": 0, "within_rows": True, "partner": 1}
    made.said["ties"] = {"level": made.said["theta_max"] ** 2, "maps": [doubling]}
    assert "off the level" in made.opinion()[1]


def paths_in(value, path=()):
    if isinstance(value, dict | list):
        steps = value if isinstance(value, dict) else range(min(len(value), 3))
        return [each for step in steps for each in paths_in(value[step], (*path, step))]
    return [path]


@pytest.mark.parametrize("made", ["leftover", "separable", "random"], indirect=True)
def test_after_random_changes_only_true_statements_are_confirmed(made):
    generator, genuine, entries = np.random.default_rng(0), made.said, made.arrays["exponents"]
    A, refused = int(made.arrays["alphabet"]), 0
    names = ["witness", "zone", "theta_max", "upper", "cosets", "ties", "carriers", "exact_claim"]
    paths = paths_in({name: genuine[name] for name in names})
    for _ in range(60):
        made.said, made.arrays["exponents"] = copy.deepcopy(genuine), entries.copy()
        if generator.random() < 0.3:
            made.arrays["exponents"].flat[generator.integers(entries.size)] = generator.integers(A)
        else:
            put(made.said, paths[generator.integers(len(paths))], int(generator.integers(-1, 9)))
        if made.opinion()[0]:
            refused += 1
            continue
        table = oracle.magnitudes(made.arrays["exponents"], A, genuine["kind"], made.said["zone"])
        assert np.nanmax(list(table.values())) == pytest.approx(made.said["theta_max"], 1e-12)
    assert refused > 30


def test_carriers_beyond_63_bits_do_not_wrap(tmp_path):
    made = Certificate(qv.verify(2, p=7), tmp_path)
    wide = [d + (2**63 // 7 + 1) * 7 for d in made.said["carriers"]]
    made.arrays["carriers"] = np.array(wide, np.uint64)
    assert made.opinion()[0] == 0


def of_eight(claim, folder):
    """A set whose ϑ_max is 8, and whose members 0 and 2 correlate to 4 at shift 0."""
    exponents = np.array([[0] * 8, [0] * 8, [0] * 6 + [1] * 2])
    return Certificate(qv.check(qv.QCSS(exponents, 2), claim, symmetry=False), folder)


def test_an_enclosure_cannot_pass_off_a_lesser_witness(tmp_path):
    made = of_eight(4, tmp_path)
    made.said |= {"witness": {"i": 0, "j": 2, "tau": 0}, "theta_max": 4.0, "lower": 4.0}
    made.said |= {
        "proof": "enclosure",
        "ties": None,
        "upper": 9,
        "at_most": 9,
        "verdict": "attained",
    }
    assert "the verdict is violated" in made.opinion()[1]


@pytest.mark.parametrize(
    ("exact", "others", "complaint"),
    [
        (
            {"most": {"a": "64", "b": "0", "c": 1}},
            {"verdict": "attained", "claim": "≤ 3.0"},
            "too vague",
        ),
        (
            {
                "least": {"a": "63.999999999999", "b": "0", "c": 1},
                "most": {"a": "64", "b": "0", "c": 1},
            },
            {"verdict": "attained", "claim": "≤ 7.99999999999995", "claimed": 7.99999999999995},
            "too vague",
        ),
        ({}, {"claim": "≤ 9"}, "`claim` is another"),
        ({}, {"distribution": []}, "unknown keys"),
        ({"relation": "≥"}, {"claim": "≥ 3"}, "cannot be read"),
        ({}, {"claimed": -3.0}, "no magnitude"),
        (
            {end: {"a": str(64 - 10**20), "b": str(10**20), "c": 1} for end in ("least", "most")},
            {"verdict": "attained"},
            "`claimed` is another",
        ),
    ],
)
def test_a_claim_cannot_read_otherwise_than_it_is_judged(tmp_path, exact, others, complaint):
    made = of_eight(3, tmp_path)
    made.said["exact_claim"] |= exact
    made.said |= others
    assert complaint in made.opinion()[1]


def test_version_1_names_what_is_not_checked_and_its_text_cannot_be_another_number(tmp_path):
    zipfile.ZipFile(Path(__file__).with_name("version-1") / "index-2.zip").extractall(tmp_path)
    code, output = opinion_of(tmp_path)
    assert code == 0 and "'distribution'" in output and "the formula in claim" in output
    path = tmp_path / "certificate.json"
    path.write_text(path.read_text("utf-8").replace("√(2q) + 2", "3"), "utf-8")
    assert "text is another number" in opinion_of(tmp_path)[1]


def test_the_number_that_is_shown_lies_within_the_span_that_is_judged(tmp_path):
    made = Certificate(qv.verify(16, q=16, K=3), tmp_path)  # ϑ_max is 4.
    for end, gap in (("least", 2), ("most", 1)):
        made.said["exact_claim"][end]["a"] = f"{16 * 10**30 - gap}/{10**30}"
    made.said["exact_claim"]["relation"] = "≤"
    made.said |= {"claimed": 4.0, "claim": "≤ 4.0", "verdict": "violated"}
    assert "`claimed` is outside" in made.opinion()[1]


def test_a_second_certificate_is_not_passed_over(tmp_path):
    assert_confirmed(qv.verify(17, N=3), tmp_path)
    assert check.main([str(tmp_path / "certificate.zip"), "junk.zip"]) == 1


def test_nothing_may_stand_twice(tmp_path):
    assert of_eight(3, tmp_path).opinion()[0] == 0
    path = tmp_path / "certificate.json"
    path.write_text('{"verdict": "attained", ' + path.read_text()[1:])
    assert "repeats" in opinion_of(tmp_path)[1]
    with zipfile.ZipFile(tmp_path / "certificate.zip", "a") as archive:
        archive.writestr("./Certificate.json", "{}")
    assert "repeats" in opinion_of(tmp_path / "certificate.zip")[1]


@pytest.mark.parametrize(
    ("arrays", "complaint"), [({"alphabet": 2.9}, "not all whole"), ({"rows": 1}, "other arrays")]
)
def test_the_set_is_read_as_it_stands(tmp_path, arrays, complaint):
    made = of_eight(3, tmp_path)
    made.arrays |= arrays
    assert complaint in made.opinion()[1]


def test_it_does_not_rely_on_a_default_integer_of_64_bits(tmp_path, monkeypatch):
    def narrowly(make):
        def made(*arguments, **keywords):
            array = make(*arguments, **keywords)
            is_default = array.dtype == np.int64 and "dtype" not in keywords
            return array.astype(np.int32) if is_default else array

        return made

    qv.verify(16, q=307, K=3, exact=True).write_certificate(tmp_path / "c.zip")
    monkeypatch.setattr(np, "arange", narrowly(np.arange))
    monkeypatch.setattr(np, "array", narrowly(np.array))
    assert runpy.run_path(check.__file__)["main"]([str(tmp_path / "c.zip")]) == 0
