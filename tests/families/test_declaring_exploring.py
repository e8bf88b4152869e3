"""A family without a claim, and parameters that are lists."""

from itertools import permutations
from pathlib import Path

import numpy as np
import oracle
import pytest
from commands import parsed, run, shown

import qcss_verify as qv

pytestmark = pytest.mark.usefixtures("in_empty_folder")
SOURCE = """
import numpy as np, qcss_verify as qv

@qv.family(shape=("p", 2, "p"), alphabet="p", where="p >= 3"{claim})
def poly(p, {parameter}):
    assert type(f) is tuple
    m, k, t = np.ogrid[:p, :2, :p]
    return np.polyval(f[::-1], t) + (m + k) * t
"""


def write(parameter="f=(0, 0, 0, 1)", claim=""):
    Path("mine.py").write_text(SOURCE.format(parameter=parameter, claim=claim))


def test_every_command_serves_a_family_without_a_claim():
    write()
    found = parsed("verify mine.py:poly p=7")
    assert (found["verdict"], found["claim"], found["notes"]) == (None, None, [])
    assert parsed("check mine.py:poly p=7 --claim 1", code=1)["verdict"] == "violated"
    assert "claim none" in shown("list mine.py:poly")
    for form in ("text", "csv", "markdown", "latex"):
        assert "igest:" not in shown("table mine.py:poly p=5 --format", form)
    run("sweep mine.py:poly p=5..11")
    run("sweep mine.py:poly --budget 0.5s --db climbed.db")
    for form in ("text", "json", "csv", "markdown", "latex", "html"):
        run("report --format", form)
    run("describe mine.py:poly p=5")
    run("verify mine.py:poly p=5 --plot a.png --certificate a.zip -v")
    for line in ("limit mine.py:poly", "find --rows mine.py:poly"):
        assert "claim" in run(line, code=2).stderr


@pytest.mark.parametrize("claim", ["", ", claim='2*p'"])
@pytest.mark.parametrize("parameter", ["f", "f: tuple[int, ...]", "f=(1, 1)"])
def test_lists_are_swept_and_the_best_are_reported(parameter, claim):
    write(parameter, claim)
    assert parsed("verify mine.py:poly p=7 f=0,0,0,1")["params"] == {"p": 7, "f": [0, 0, 0, 1]}
    run("sweep mine.py:poly p=5,7 f=[0,0,0,1],[0,1],[0,0,0,2]")
    run("report")
    five, seven = parsed("report --best")
    assert (five["row"], five["M"], five["K"], five["N"], five["alphabet"]) == (
        "mine.py:poly",
        5,
        2,
        5,
        5,
    )
    assert seven["params"] == [{"p": 7, "f": [0, 0, 0, c]} for c in (1, 2)]
    assert seven["theta_max"] == min(each["theta_max"] for each in qv.results() if each["M"] == 7)
    assert "p=7 f=0,0,0,1; p=7 f=0,0,0,2" in shown("report --best --format markdown")


def test_numbers_stay_numbers_and_permutations_can_be_swept():
    @qv.family(shape=(1, 1, "N"), alphabet="N")
    def own(N, rho):
        return np.resize(rho, (1, N))

    assert qv.sweep(own, N=3, rho=[2, 3, 1]).measured == 3
    assert qv.sweep(own, N=3, rho=permutations(range(3))).measured == 6
    with pytest.raises(qv.InputError, match="N must be a whole number"):
        qv.verify(own, N=[3, 4], rho=1)


@pytest.mark.parametrize(("row", "kind"), [("16 q=16 K=3", "periodic"), ("2 p=7", "periodic,odd")])
def test_a_split_distribution_is_that_of_the_definition(row, kind):
    found = parsed(f"verify {row} --kind {kind} --split --latex d.tex")
    qcss = qv.build(found["row"], **found["params"])
    sizes = oracle.ambiguities(qcss.values, kind.split(","))
    for n, each in enumerate(found["distribution"]):
        keys = [key for key, size in sizes.items() if abs(size - each["low"]) < 1e-8]
        auto, zero = sum(k[1] == k[2] for k in keys), sum(k[3] == 0 for k in keys)
        expected = {"auto": auto, "cross": len(keys) - auto - zero, "zero_shift": zero}
        assert {name: counts[n] for name, counts in found["distribution_split"].items()} == expected
    assert r"\begin{tabular}" in Path("d.tex").read_text("utf-8")


def test_a_sweep_adds_distributions_to_stored_cases_once():
    qv.sweep(17, N=[3, 5])
    assert [qv.sweep(17, N=[3, 5], distribution=True).measured for _ in range(2)] == [2, 0]
    qv.sweep(17, N=[3, 5], exact=True)
    assert qv.results()[0]["distribution"] == parsed("verify 17 N=3 --distribution")["distribution"]
    Path("plan.toml").write_text('distribution = "split"\n[[sweep]]\nrows = 17\nN = 3')
    assert qv.sweep(plan="plan.toml").measured == 1 and qv.results()[0]["distribution_split"]
    assert "distribution of the periodic" in shown("report --format latex")


def test_table_takes_parameters():
    found = parsed("table 2 p=7 16 17 18 N=5 10 K=2")
    assert [each["M"] for each in found[::2]] == [7, 20, qv.table(10)[0].M]
    assert (found[1]["params"], found[4]["K"]) == (qv.table(16)[0].params, 2)
    assert "no parameter 'x'" in run("table 17 x=1", code=2).stderr


def test_the_latex_file_does_not_replace_the_set():
    run("export gold n=3 -o set.tex")
    assert "would be lost" in run("check set.tex --latex set.tex", code=2).stderr
    assert qv.load("set.tex") == qv.build("gold", n=3)


@pytest.mark.parametrize(
    ("claim", "limit"),
    [
        ("sqrt(p) if p < 1000 else 3*sqrt(p)", 3),
        ("sqrt(p) + 1 if p % 4 == 1 else sqrt(p + legendre(2, p))", 1),
        ("sqrt(p) if isprime(p + 2) else 2*sqrt(p)", None),
    ],
)
def test_a_claim_with_a_choice_has_a_limit_only_if_that_is_certain(claim, limit):
    family = qv.family(shape=("p", 1, "p"), alphabet="p", claim=claim, where="p > 2")(lambda p: 0)
    assert qv.limit(family).limit == limit
