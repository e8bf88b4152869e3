"""A user's own family: its parameters, its builder, its slips, and its life in a store."""

import json
import pickle
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from processes import python
from report_support import flowing

import qcss_verify as qv
from qcss_verify.cli.main import cli
from qcss_verify.families.catalogue import family_of

MINE = """import numpy as np, qcss_verify as qv
POWER = 3
def chirp(t):
    return t**POWER
@qv.family(shape=("p", "(p-1)/2", "p"), alphabet="p",
           claim="(p+sqrt(p))/2", where="p >= 5")
def squares(p):
    m, t, d = np.arange(p)[:, None, None], np.arange(p), (np.arange(1, p // 2 + 1) ** 2)[:, None]
    return chirp(t) + m * t + d * t
"""
ALLTOP = {"shape": ("p", 1, "p"), "alphabet": "p", "claim": "sqrt(p)", "where": "p >= 5"}


def alltop(p):
    m, t = np.ogrid[:p, :p]
    return t**3 + m * t


def run(line, code=0):
    outcome = CliRunner().invoke(cli, shlex.split(line))
    assert outcome.exit_code == code, outcome.output
    return outcome.output


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """Writes mine.py with these replacements."""
    monkeypatch.chdir(tmp_path)

    def write(old="", new=""):
        assert old in MINE
        Path("mine.py").write_text(MINE.replace(old, new) if old else MINE)

    write()
    return write


def test_it_gets_the_result_and_the_reductions_of_the_row_that_it_restates(mine):
    own, row = qv.verify("mine.py:squares", p=13), qv.verify(2, p=13)
    assert (own.theta_max, own.verdict, own.proof) == (row.theta_max, "attained", "exact")
    assert (own.row, own.claim, own.reduction) == ("mine.py:squares", row.claim, row.reduction)
    assert own.plot().axes and pickle.loads(pickle.dumps(own)) == own


def test_every_command_takes_it(mine):
    assert "p=5: M = 5, K = 2, N = 5" in run("list mine.py")
    for extension in ("npz", "mat", "json", "csv", "tex"):
        run(f"export mine.py:squares p=7 -o set.{extension}")
        assert qv.load(f"set.{extension}") == qv.build("mine.py", p=7)
    [best] = json.loads(run("find --rows 17,mine.py:squares --flock 6 --limit 1 --json"))
    assert (best["row"], best["params"]) == ("mine.py:squares", {"p": 13})
    run(best["command"].removeprefix("qcss-verify"))
    table = run("table 15 mine.py:squares --format markdown")
    assert "| p prime, p ≥ 5 | This work |" in table and "K = o(M) | Luo et al. |" in table
    assert "reached by 1 of 1" in run("sweep mine.py:squares --until 1.2")


def test_a_plan_finds_the_file_beside_it_in_any_folder(mine, monkeypatch):
    folder = Path("my work, all of it")
    folder.mkdir()
    Path("mine.py").rename(folder / "all.py")
    (folder / "plan.toml").write_text('[[sweep]]\nrows = "all.py:squares 2"\np = "5..7"')
    assert qv.sweep(plan=folder / "plan.toml").measured == 4
    monkeypatch.chdir(folder)
    assert qv.sweep(f"../{folder}/all.py:squares", p=7, db="../results.db").stored == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("+ d * t", "", r"line 9: squares at p=7 returned the shape (7, 1, 7), but (p, (p − 1)/2"),
        ("d * t", "d * t / 1", "line 9: squares at p=7 returned floats of type float64"),
        ("return chirp", "chirp", "returned None"),
        ("t**POWER", "t**POWR", "line 4: squares at p=7 raised NameError: name 'POWR'"),
        ("t**POWER", "__import__('sys').exit(1)", "line 4: squares at p=7 raised SystemExit"),
        ("POWER = 3", "POWER = 3 +", "line 2: reading the file raised SyntaxError"),
        ("sqrt(p))/2", "sqrt(q))/2", "line 6: cannot use '(p+sqrt(q))/2' in claim: expected"),
        ("p >= 5", "p - 5", "line 6: cannot use 'p - 5' in where: it must be a comparison"),
        ("(p-1)/2", "(p-1/2", "line 5: cannot use '(p-1/2' in shape: expected ')'"),
        ("(p-1)/2", "p/2", "K = p/2 (mine.py, line 5) cannot be used here: it must be a whole"),
        ("(p+sqrt(p))/2", "5-p", "line 5: cannot use the claim 5 − p at p=7: it is negative"),
        ("(p+sqrt(p))/2", "1+sqrt(2)+sqrt(p)", "cannot be compared exactly"),
        ("squares(p)", "squares(p, zone)", "line 5: a parameter cannot be called zone"),
        ("squares(p)", "squares(p, q)", "add the parameter n, or rename q"),
        ("squares(p)", "cubes(p)", "there is no squares. Its families: cubes"),
        ("def squares", "def other(p): pass\ndef squares", "squares needs the decorator"),
        ('alphabet="p",', "", "line 5: reading the file raised TypeError"),
        ("p >= 5", "p % 4 == 1", "p mod 4 = 1 must hold, but p = 7. Nearby admissible parameters"),
    ],
)
def test_a_slip_is_named_with_its_line(mine, old, new, message):
    mine(old, new)
    assert message in run("verify mine.py:squares p=7", code=2)


def test_what_the_file_prints_stays_out_of_the_json(mine):
    mine("return t**POWER", "print('debug'); return t**POWER\nprint('read')")
    outcome = CliRunner().invoke(cli, ["verify", "mine.py", "p=5", "--json"])
    assert json.loads(outcome.stdout)["M"] == 5 and outcome.stderr.startswith("read\ndebug")


def test_the_signature_gives_the_parameters(tmp_path):
    @qv.family(shape=("q", "n", "(q^n - 1)/L"), alphabet="p", claim="K*N", where="s >= 0 and n < 3")
    def zeros(q, n, L, s=0):
        return np.zeros((q, n, (q**n - 1) // L), int)

    result = qv.verify(zeros, q=4, n=2, L="q+1")
    assert result.params == {"q": 4, "n": 2, "L": 5, "s": 0}
    assert (result.M, result.K, result.N, result.alphabet, result.claimed) == (4, 2, 3, 2, 6)
    planned = qv.sweep(zeros, q="4..6", dry_run=True, db=tmp_path / "none.db").planned
    every = {(q, n, L) for q in (4, 5) for n in (1, 2) for L in range(1, 25) if (q**n - 1) % L == 0}
    assert {tuple(each["params"].values())[:3] for each in planned} == every


def test_a_whole_n_is_no_degree_and_an_unbounded_parameter_must_be_given(tmp_path):
    @qv.family(shape=("M", 1, "n"), alphabet=2, claim="n")
    def zeros(n, M):
        return np.zeros((M, n), bool)

    words = {"dry_run": True, "db": tmp_path / "none.db"}
    assert len(qv.sweep(zeros, n="60..70", M=2, **words).planned) == 11
    assert [each["N"] for each in qv.sweep(zeros, n="M^2", M=[2, 3], **words).planned] == [4, 9]
    with pytest.raises(qv.InputError, match="needs M"):
        qv.sweep(zeros, n="60..70", **words)


def test_a_default_degree_is_kept():
    family = qv.family(shape=(1, 1, "q"), alphabet="p", claim="q")(lambda p, n=2: [[0] * p**n])
    assert (qv.build(family, p=3).shape[2], qv.build(family, q=3).shape[2]) == (9, 3)


@pytest.mark.parametrize(
    "form",
    [
        lambda e: e - 7 * 10**6,
        lambda e: e.astype(np.uint64) + np.uint64(7 * 2**61),
        lambda e: e.astype(object) + 7**40,
        lambda e: e.tolist(),
        lambda e: np.asfortranarray(e)[:, None, :],
        lambda e: qv.QCSS(e % 7, 7),
        lambda e: qv.QCSS.from_values(np.exp(2j * np.pi * e / 7)),
    ],
)
def test_what_a_builder_may_return(form):
    family = qv.family(**ALLTOP)(lambda p: form(alltop(p)))
    assert qv.build(family, p=7) == qv.QCSS(alltop(7) % 7, 7)


def test_a_returned_set_must_fit_the_alphabet():
    def returning(letters):
        family = qv.family(shape=(1, 1, "N"), alphabet=4, claim="N")
        return qv.build(family(lambda N: qv.QCSS([[0, 1]], letters)), N=2)

    assert returning(2).exponents.tolist() == [[[0, 2]]]
    with pytest.raises(qv.InputError, match="a set with the alphabet 3, but 4 is 4"):
        returning(3)


def test_a_builder_that_takes_members_is_streamed():
    asked = []

    @qv.family(**ALLTOP)
    def streamed(p, members):
        asked.append(len(members))
        return np.arange(p) ** 3 + members[:, None] * np.arange(p)

    assert qv.verify(streamed, p=1009).verdict == "attained" and max(asked) < 200
    assert qv.build(streamed, p=100003).block(1, 2)[0, 0, 3] == 30
    with pytest.raises(qv.InputError, match="Let it take `members`"):
        qv.verify(qv.family(**ALLTOP)(lambda p: None), p=100003)


def test_a_builder_must_give_the_members_that_it_is_asked_for():
    family = qv.family(**ALLTOP)(lambda p, members: alltop(p)[: len(members)])
    with pytest.raises(qv.InputError, match="must depend only on its number"):
        qv.build(family, p=7)


def test_the_fields_tables_do_not_wrap_and_a_narrow_type_is_named():
    def mixed(dtype):
        @qv.family(shape=("q-1", 1, "q-1"), alphabet="p(q-1)", claim="sqrt(q)")
        def build(p, n):
            F, t = qv.field(p, n), np.arange(p**n - 1)
            exponents = (F.q - 1) * F.traces.astype(dtype or F.traces.dtype) + p * t[:, None] * t
            return exponents.astype(dtype) if dtype else exponents

        return qv.verify(build, q=243)

    assert (mixed(None).verdict, mixed(None).notes) == ("attained", [])
    assert mixed(np.uint8).verdict == "violated" and "came as uint8" in mixed(np.uint8).notes[0]
    narrow = qv.QCSS(np.array([[0, 0, 0, 1]], np.int8), 2)
    assert "came as int8" in qv.check(qv.interleave(narrow, 2), "= 1").notes[1]
    assert qv.check(narrow, 0).notes == []
    assert len(qv.check(qv.QCSS.from_values([1, 1, 1, -1]), "= 1").notes) == 1


def test_the_fields_tables_are_those_of_galois():
    import galois

    F, GF = qv.field(9), galois.GF(9, compile="python-calculate")
    x, y = np.ogrid[:9, :9]
    assert np.array_equal(F.add(x, y), GF(x) + GF(y))
    assert np.array_equal(F.multiply(x, y), GF(x) * GF(y))
    assert np.array_equal(F.trace(x), GF(x).field_trace())
    with pytest.raises(qv.InputError, match=r"integers 0\.\.8"):
        F.trace([-1])


def test_an_equality_that_is_not_met_is_violated(mine):
    mine('claim="', 'claim="= ')
    run("verify mine.py p=13")
    text = flowing(run("verify mine.py p=7", code=1))
    assert text.startswith("Violated: ") and "3.741657, under the claimed 4.822876." in text
    assert "proven to be less than the value that it is claimed to equal" in text
    assert "below the claimed equality" in run("sweep mine.py p=7", code=1)
    run("export mine.py p=5 -o set.npz")
    assert run("check set.npz --claim =6", code=1).startswith("Violated: ")
    assert run("check set.npz --claim 6").startswith("Below: ")


def test_kind_and_zone_say_what_the_claim_speaks_of():
    family = qv.family(**ALLTOP | {"claim": "N", "kind": "aperiodic", "zone": "(p-1)/2"})(
        lambda p: alltop(p)
    )
    result = qv.verify(family, p=7)
    assert (result.kind, result.zone, result.verdict) == ("aperiodic", 3, "below")
    assert qv.verify(family, p=7, zone=4).verdict is None


@pytest.mark.parametrize(
    ("old", "new", "is_edit"),
    [
        ("+ d * t", "- d * t", True),
        ("t**POWER", "2 * t**POWER", True),
        ("POWER = 3", "POWER = 2", True),
        ("(p+sqrt(p))/2", "p", True),
        ('claim="', 'claim="=', True),
        ("POWER = 3", "# A comment.\n\nPOWER = 3\ndef unrelated(): pass", False),
        ("p >= 5", "p >= 7", True),
    ],
)
def test_the_digest_follows_what_the_verdict_rests_on(mine, old, new, is_edit):
    before = family_of("mine.py").digest
    mine(old, new)
    assert (family_of("mine.py").digest != before) == is_edit


@pytest.mark.parametrize(
    "setup",
    [
        "table = np.arange({})\nhelper = lambda: table",
        "table = {{'a': [{{{}, 'b'}}]}}\nhelper = lambda: table",
        "def outer(c):\n    return lambda: c\nhelper = outer({})",
        "def helper(c={}): return c",
        "helper = lambda: [(lambda: {})() for _ in 'a']",
        "import functools\n@functools.cache\ndef helper(): return {}",
        "import functools\nhelper = functools.partial(max, {})",
        "class Helper:\n    @staticmethod\n    def of(): return {}\nhelper = Helper.of",
        "class Helper:\n    c = {}\n    def __call__(self): return self.c\nhelper = Helper()",
        "class Helper:\n    def of(self): pass\nit = Helper()\nit.c = {}\nhelper = it.of",
        "import numba\n@numba.njit\ndef helper(): return {}",
        "helper = np.vectorize(lambda t: {})",
        "def helper(): return helper.c\nhelper.c = {}",
        "c = {}\ndef helper(): return globals()['c']",
        "import collections\nhelper = collections.defaultdict(lambda: {})",
        "import types\nhelper = types.SimpleNamespace(of=lambda: {})",
        "import typing as t\nclass H(t.NamedTuple):\n  c: int\n  of = lambda s: {}\nhelper = H(1)",
        "import dataclasses as d\n@d.dataclass(slots=True)\nclass H:\n  c: int = {}\nhelper = H()",
        "import abc, functools as f\nclass helper(abc.ABC):\n  c = f.cached_property(lambda s: {})",
        "import functools as f\nhelper = f.singledispatch(max)\nhelper.register(int, lambda t: {})",
        "helper = qv.family(shape=(1, 1, 1), alphabet={}, claim=1)(lambda N: 0)",
    ],
)
def test_in_a_notebook_a_helper_may_change_after_the_decorator_ran(setup):
    cells = {"__name__": "__main__", "np": np, "qv": qv}
    exec(f"@qv.family(**{ALLTOP})\ndef mine(p): return helper()", cells)
    digests = []
    for constant in (1, 2, 1):
        exec(setup.format(constant), cells)
        digests.append(family_of(cells["mine"]).digest)
    assert digests[0] == digests[2] != digests[1]
    assert family_of("notebook:mine").digest == digests[2]


@pytest.mark.parametrize(
    "use",
    [
        "from tools import POWER\ndef chirp(t):",
        "import tools\ndef chirp(t, module=tools):\n    POWER = getattr(module, 'POWER')",
        "def chirp(t):\n    from tools import POWER",
        "def chirp(t):\n    from lib.inner import POWER",
    ],
)
def test_each_file_has_the_modules_beside_it_as_they_are_now(mine, use):
    def write(folder, power):
        Path(folder, "lib").mkdir(parents=True, exist_ok=True)
        Path(folder, "lib/inner.py").write_text("from tools import POWER")
        Path(folder, "tools.py").write_text(f"POWER = {power}")
        Path(folder, f"{folder}.py").write_text(MINE.replace("POWER = 3\ndef chirp(t):", use))

    write("a", 3), write("b", 1)
    assert qv.sweep("a/a.py b/b.py", p=5).verdicts == {"attained": 1, "violated": 1}
    assert qv.sweep("a/a.py", p=5).stored == 1
    write("a", 1)
    assert qv.sweep("a/a.py", p=5).verdicts == {"violated": 1}
    assert "tools" not in sys.modules


def test_a_new_process_finds_the_same_digest(mine):
    mine("return t**POWER", "return t**POWER + (t in {'a', 'b', 'c', 'd'} if 0 > POWER else 0)")
    script = "from qcss_verify.families.catalogue import family_of; print(family_of('mine.py').key)"
    found = subprocess.check_output(python(script), text=True)
    assert found.strip() == family_of("mine.py").key


def test_what_cannot_be_read_is_never_taken_as_unchanged(caplog):
    numbers = (each for each in range(3))
    family = qv.family(**ALLTOP)(lambda p: next(numbers))
    assert family_of(family).digest != family_of(family).digest and "generator" in caplog.text


def test_two_families_of_one_builder_keep_their_own_claims_and_names(mine):
    Path("two.py").write_text(
        "import functools, numpy as np, qcss_verify as qv\n"
        "def build(p): return np.arange(p) ** 3 + np.outer(range(p), range(p))\n"
        'figures = {"shape": ("p", 1, "p"), "alphabet": "p"}\n'
        'tight, loose = (qv.family(claim=c, **figures)(build) for c in ("sqrt(p)-1", "p"))\n'
        "wrapper = functools.wraps(tight)(lambda p: 0)\n"
    )
    qv.sweep("two.py", p=7)
    found = {each["row"]: each["verdict"] for each in qv.results()}
    assert found == {"two.py:tight": "violated", "two.py:loose": "below"}
    assert "wrapper needs the decorator" in run("verify two.py:wrapper p=7", code=2)


def test_a_store_follows_the_edits_and_needs_no_file(mine):
    assert "2 measured" in run("sweep mine.py:squares p=5..7")
    stored = Path("results.db").read_bytes()
    assert "0 measured, 2 already stored" in run("sweep ./mine.py p=5..7")
    assert Path("results.db").read_bytes() == stored

    mine("POWER = 3", "POWER = 1")
    assert "2 violated" in run("sweep mine.py:squares p=5..7", code=1)
    broken = family_of("mine.py").key
    assert [each["verdict"] for each in qv.results()] == ["violated"] * 2

    mine()
    assert "0 measured" in run("sweep mine.py:squares p=5..7")
    mine("POWER = 3", "open('ran', 'w')")
    text = flowing(run("report --rows mine.py:squares")), flowing(run("report"))
    assert "Claim: ϑ_max ≤ (p + √p)/2" in text[0] and "p → ∞ 2 7 1.0690 1.0690 1 N^−0.50" in text[0]
    assert f"changed since: 2 cases: 2 violated. --rows {broken} shows them" in text[1]
    assert "Violated claims: 2" in run(f"report --rows {broken}", code=1)
    for form in ("json", "csv", "markdown", "latex", "html"):
        assert "squares" in run(f"report --format {form}")
    assert not Path("ran").exists()


def test_a_users_text_stays_text(tmp_path):
    name = r"<b>$\input{x}$ & 5%"
    family = qv.family(**ALLTOP, name=name, source=name)(lambda p: alltop(p))
    qv.sweep(family, p="5..7", db=tmp_path / "results.db")
    assert "<b>" not in run(f"report '{tmp_path}/results.db' --format html")
    assert r"\input{x}" not in run(f"report '{tmp_path}/results.db' --format latex")


def test_two_families_of_one_name_are_not_mixed_up(mine):
    Path("other").mkdir()
    Path("other/mine.py").write_text(MINE.replace("POWER = 3", "POWER = 2"))
    assert "two different families" in run("sweep mine.py other/mine.py p=5", code=2)
