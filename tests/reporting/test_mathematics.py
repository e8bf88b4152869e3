from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_support import needs_pdflatex, pdflatex_log

from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.limit import limit_along
from qcss_verify.families.paths import listed_paths
from qcss_verify.reporting.mathematics import pieces
from qcss_verify.reporting.writers.html_page import html_text
from qcss_verify.reporting.writers.latex import latex_text


def formulas_of(family):
    texts = [family.shape_text, family.alphabet.text, f"≤ {family.claim.text}"]
    texts += [family.zone.text] if family.zone else []
    texts += [
        limit_along(path).limit_text for kind in family.kinds for path in listed_paths(family, kind)
    ]
    return [text for text in texts if not text.replace(".", "").isdigit()]


def sentences_of(family):
    texts = [family.name, family.origin, *family.letters]
    texts += [path.name for path in listed_paths(family)] + family.conditions
    texts += list(family.remarks)
    return texts + [text for each in family.misprints for text in vars(each.erratum).values()]


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("Z_(2^n − 1)", "$Z_{2^{n}-1}$"),
        ("N^−0.52 to 1", "$N^{-0.52}$ to 1"),
        ("≤ (q + 4√q + 3)/2", r"$\le (q+4\sqrt{q}+3)/2$"),
        ("√q·(q² + 3)", r"$\sqrt{q}\cdot (q^{2}+3)$"),
        ("(limit √(3/2)).", r"(limit $\sqrt{3/2}$)."),
        ("2^(⌊n/2⌋+1) + 1", r"$2^{\lfloor n/2\rfloor +1}+1$"),
        ("s = |2K − q|", r"$s=\vert 2K-q\vert$"),
        ("kernel·2^m", r"$\mathrm{kernel}\cdot 2^{m}$"),
        ("to within 3.1e-12", r"to within ${3.1\cdot 10^{-12}}$"),
        ("A set of a size A, Family D, C/A", "A set of a size $A$, Family D, C/A"),
        ("p=2 n=4 S3 x86_64 2026-01-02 (3)", r"p=2 n=4 S3 x86\_64 2026-01-02 (3)"),
        ("x^a^b", r"x\textasciicircum{}a\textasciicircum{}b"),
    ],
)
def test_formulas_are_set_in_math_mode_and_prose_is_not(text, latex):
    assert latex_text(text) == latex


def test_mathml_has_the_structure_of_the_formula():
    math = ElementTree.fromstring(html_text("Z_(2^n − 1)/√q"))
    assert "".join(math.find(".//msub//msup").itertext()) == "2n"
    assert "".join(math.find(".//msqrt").itertext()) == "q"
    assert html_text("a <b> & q < 3").startswith("a &lt;b&gt; &amp; <math>")


@pytest.mark.parametrize("family", FAMILIES.values(), ids=lambda family: str(family.row))
def test_every_formula_of_the_catalogue_converts_whole(family):
    for text in formulas_of(family):
        [piece] = pieces(text)
        assert piece.latex, text
        shown = "".join(ElementTree.fromstring(html_text(text)).itertext())
        assert [*filter(str.isalpha, shown)] == [*filter(str.isalpha, text)]
        assert "\\" not in shown
    for text in sentences_of(family):
        prose = "".join(piece.text for piece in pieces(text) if not piece.latex)
        assert not set(prose) & set("^_√²³"), text
        assert "(U+" not in latex_text(text)


@needs_pdflatex
def test_every_formula_of_the_catalogue_compiles(tmp_path):
    texts = [text for one in FAMILIES.values() for text in formulas_of(one) + sentences_of(one)]
    body = "\n\n".join(map(latex_text, texts))
    document = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(document, "ascii")
    assert "Missing character" not in pdflatex_log(tmp_path, "all.tex")


@given(st.text("ϑqa2_^√()[]|⌊⌋²−+·/=<&,. e-") | st.sampled_from(["(" * 5000, "√(|" * 2000]))
def test_any_text_is_cut_without_loss_and_gives_well_formed_markup(text):
    assert "".join(piece.text for piece in pieces(text)) == text
    ElementTree.fromstring(f"<p>{html_text(text)}</p>")
