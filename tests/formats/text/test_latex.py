import pytest
from formats_support import assert_same, entries, mentions, read_content, refusal, sets
from hypothesis import given
from hypothesis import strategies as st


def matrix(body, environment="pmatrix"):
    return f"\\begin{{{environment}}}{body}\\end{{{environment}}}\n"


SOURCE = (
    "\\begin{document} 100\\% of "
    + matrix(r"a & b \\ \vdots & c")
    + matrix(r"i \\ j")
    + "% "
    + matrix("1 & 1 & 1")
    + matrix("0 & 1 & 2")
    + matrix(matrix("0 & 3 \\\\ % note\n 1 & 2 \\\\", "smallmatrix"))
    + "\\iffalse "
    + matrix("1 & 1")
    + "\\fi"
    + matrix(r"\mathbf{1} & 1 \\[2pt] \hline {3} & \,0", "bmatrix")
    + "\\end{document}"
    + matrix("1")
)


def test_select_counts_the_numeric_matrices_that_are_typeset():
    reading = read_content(SOURCE, alphabet=4, select="1..2")
    assert reading.qcss.exponents.tolist() == [[[0, 3], [1, 2]], [[1, 1], [3, 0]]]
    assert mentions(reading.assumptions, "skipped: lines 1, 2")
    assert "only members 0..2" in refusal(SOURCE, alphabet=4, select="3")


def test_mixed_sizes_are_listed_for_select():
    assert "--select: 0..0 are 1 × 3 (from line 4), 1..2 are 2 × 2" in refusal(SOURCE)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (r"\phantom{-}1 & - 1", [0, 1]),
        ("+ & -", [0, 1]),
        ("1 & -", [0, 1]),
        ("+--", [0, 1, 1]),
        (r"1 & \mathrm{i} & -1 & -\mathrm{i}", [0, 1, 2, 3]),
        ("1 & -0.5 + 0.866 j", [0, 1]),
        (r"\begin{array}{r|r} 1 & -1 \end{array}", [0, 1]),
    ],
)
def test_entries(body, expected):
    assert entries(matrix(body)) == [[expected]]


def test_a_lone_matrix_is_one_member_unless_flock_says_otherwise():
    source = matrix(r"0 & 1 & 1 \\ 1 & 1 & 0")
    reading = read_content(source)
    assert reading.qcss.shape == (1, 2, 3) and mentions(reading.warnings, "--flock 1")
    assert entries(source, flock=1, select="1") == [[[1, 1, 0]]]


@pytest.mark.parametrize(
    ("extra", "options", "warning"),
    [
        (matrix(r"0 & l \\ 1 & 1"), {}, "typo"),
        (matrix(r"0 & 1 \\ 1 & 1", "array"), {}, "only pmatrix"),
        (matrix(r"0 & 1 \\ 1 & 1") + "^T", {}, "superscript"),
        (matrix(r"0 & 3 \\ 1 & 1"), {"select": "0..1"}, "--alphabet"),
    ],
)
def test_doubts(extra, options, warning):
    assert mentions(
        read_content(2 * matrix(r"0 & 1 \\ 1 & 0") + extra, **options).warnings, warning
    )


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (matrix("\n0 & 1 \\\\\n1 \\\\\n1 & 1"), "line 3 has 1 entries"),
        (matrix("0 & & 1"), "entry 2 is empty"),
        (matrix("0 & 1 1"), "no pmatrix"),
        ("\n\\begin{pmatrix} 0 & 1", "line 2 is never ended"),
        ("\\begin{pmatrix} 0 \\end{bmatrix}", "no matching"),
        ("Words only.", "no pmatrix"),
    ],
)
def test_faults(source, message):
    assert message in refusal(source, "paper.tex")


@given(
    sets(least=(2, 1, 1)),
    st.sampled_from(["pmatrix", "bmatrix", "smallmatrix"]),
    st.sampled_from(["&", " & ", "&\n"]),
    st.sampled_from(["\\\\", " \\\\\n", "\\\\[1ex]", "\\\\% c\n", "\\cr "]),
)
def test_any_set_survives(qcss, environment, ampersand, row_end):
    bodies = (row_end.join(ampersand.join(map(str, row)) for row in m) for m in qcss.exponents)
    source = "".join(matrix(body, environment) for body in bodies)
    assert_same(read_content(source, alphabet=qcss.alphabet).qcss, qcss)


def test_flock_groups_matrices_of_one_row():
    source = "".join(rf"\begin{{pmatrix}}{row}\end{{pmatrix}}" for row in ("1&0&1", "0&0&1"))
    assert entries(source) == [[[1, 0, 1]], [[0, 0, 1]]]
    assert entries(source, flock=2) == [[[1, 0, 1], [0, 0, 1]]]


@pytest.mark.parametrize(
    ("between", "assumption"),
    [("", "each digit"), (",", "commas"), (", ", "commas"), (r"\,", "spaces"), ("~", "spaces")],
)
@given(sets(alphabets=(2, 4, 10), least=(2, 1, 3)))
def test_rows_without_ampersands(between, assumption, qcss):
    bodies = (r" \\ ".join(between.join(map(str, row)) for row in m) for m in qcss.exponents)
    reading = read_content("".join(map(matrix, bodies)), alphabet=qcss.alphabet)
    assert_same(reading.qcss, qcss)
    assert mentions(reading.assumptions, assumption)


def test_digit_strings_are_held_to_the_same_checks():
    good = 2 * matrix(r"0110 \\ 1010")
    assert "line 5 has 3 entries" in refusal(matrix("\n0110 \\\\\n0110 \\\\\n0110 \\\\\n101"))
    assert mentions(read_content(good + matrix(r"01l0 \\ 1010")).warnings, "typo")
    assert "0..1 are 2 × 4" in refusal(good + matrix(r"01 \\ 10"))
    assert entries(matrix(r"12 \\ 10"), alphabet=13) == [[[12], [10]]]


@pytest.mark.parametrize(
    ("body", "options"),
    [
        (r"1 & \omega_{12}^{5} & -\omega_{12}", {}),
        (r"\xi^0 & \xi^{5} & \xi^{-5}", {"alphabet": 12}),
        (r"1 & \zeta^{5}_{12} & \zeta_{12}^{19}", {}),
    ],
)
def test_powers_of_a_root(body, options):
    source = matrix(body) + matrix("1 & 1 & -1")
    assert entries(source, **options) == [[[0, 5, 7]], [[0, 0, 6]]]


def test_a_root_needs_an_order_that_leaves_no_doubt():
    assert "needs its order" in refusal(matrix(r"1 & \omega"))
    assert "needs its order" in refusal(matrix(r"-1 & \omega"), alphabet=3)
    assert "needs its order" in refusal(matrix(r"\xi & \omega"), alphabet=4)


def test_other_matrices_are_numbered_after_the_plain_ones():
    source = matrix(r"1 & \omega_4") + matrix("{cc} 1 & 1", "array") + 2 * matrix("0 & 1")
    reading = read_content(source)
    assert reading.qcss.shape == (2, 1, 2) and mentions(reading.warnings, "--select numbers 2, 3")
    assert entries(source, select="0") == [[[0, 1]]]
    assert read_content(source, select="2").qcss.alphabet == 4


def test_several_tables_need_variable():
    source = matrix(r"{c} 0110 \\ 1011", "tabular") + matrix(r"{c} +- \\ ++", "tabular")
    assert "table1 (line 1), table2 (line 2)" in refusal(source)
    assert entries(source, variable="table2") == [[[0, 1]], [[0, 0]]]
