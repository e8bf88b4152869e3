import pytest
from formats_support import entries, mentions, read_content, refusal

SIGNS = [[[0, 1, 0, 0]], [[1, 1, 0, 1]]]
BITS = [[[int(bit) for bit in f"{word:016b}"]] for word in (0xE205, 0x0BF4)]

SOURCES = {
    "define.h": "#define N 4\nstatic const int c[2][N] = {{1, -1, 1, 1}, {-1, -1, 1, -1},};",
    "local.c": "int f(int k) {\n  for (int i = 0; i < 3; i++) { k += 2; }\n"
    "  const float c[2][4] =\n  { /**/ {1.0f, -1.0f, 1.f, 1},\n\n  // b }\n {-1, -1, 1, -1}};\n}",
    "dead.c": "#if 0\nint c[] = {1, 1, 1};\n#endif\nint n = 2, c[][4] = {{0,1,0,0},{1,1,0,1}}, m;",
    "flash.ino": "const byte c[2][4] PROGMEM = {{0x00,0x01,0x00,0x00}, {0x01,0x01,0x00,0x01}};",
    "vector.cpp": "namespace x {\nconst std::vector<std::vector<int>> c{{0,1,0,0}, {1,1,0,1}};\n}",
    "array.hpp": "constexpr std::array<std::array<int, 4>, 2> c = {{ {0,1,0,0}, {1,1,0,1} }};",
    "strings.h": 'const char *c[] = {"01"\n"00", "1101"};\nconst char *name = "x = {1, 2, 3}";',
    "numpy.py": '"""c = [1, 1, 1]"""\nimport numpy as np\nplot(size=(8, 6, 2))\n'
    "c = np.array([[1, -1, 1, 1],  # first ]\n  [-1, -1, 1, -1]], dtype=np.int8)\nx = c[0] % 2\n",
    "typed.py": "class A:\n    c: list[list[int]] = [[0, 1, 0, 0], \\\n (1, 1, 0, 1)]\n",
    "arrays.py": "names = ['up', 'down']\nc = [np.array([0, 1, 0, 0]), np.array([1, 1, 0, 1])]",
    "dict.py": "c = {\n 7: [0, 1, 0, 0],\n 3: [1, 1, 0, 1],\n}\n",
    "keyed.py": "c: dict[int, list[int]] = {}\nc[1] = [0, 1, 0, 0]\nc[2] = [1, 1, 0, 1]\n",
    "rows.m": "function c = f()\n%{\nc = [1 1 1];\n%}\nx = y'; c = [1, -1, 1, 1 % it's one\n"
    "% between\n -1, -1, ... two\n 1, -1];\nend\n",
    "pieces.m": "c = zeros(2, 4);\nc(2,:) = [1 1 0 1];\nc(1,:) = [0 1 0 0];\ndisp('c = [1 2 3]')",
    "typed.m": "c = int8([1 -1 1 1; -1 -1 1 -1]);",
    "chars.m": "c = ['+-' '++'; '--', '+-'];",
    "codes.jl": "#= c = [1, 1, 1] =#\nconst c = Int8[1 -1 1 1\n  -1 -1 1 -1]\nf(x) = 2x\n",
    "dict.jl": "c = Dict(1 => [0, 1,\n 0, 0], 2 => [1, 1, 0, 1])\n",
    "typed.rs": "pub static C: [[i8; 4]; 2] = [[1i8, -1, 1, 1], // a\n [-1, -1, 1, -1]];",
    "vectors.rs": "fn f() { let c: &[Vec<u8>] = &[vec![0, 1, 0, 0], vec![1, 1, 0, 1]]; }",
    "array.vhd": '-- std_logic\nconstant C : rom_t := (0 => "01" & "00",\n 1 => "1101");',
    "array.sv": "module m;\nlocalparam int C [2][4] = '{'{0, 1, 0, 0}, '{1, 1, 0, 1}};\nendmodule",
    "sized.sv": "module m;\nlocalparam logic [3:0] C [2] = '{4'b01_00, 4'hD};\nendmodule",
    "bitsets.cpp": 'std::bitset<4> c[] = {std::bitset<4>("0100"), std::bitset<4>{"1101"}};',
    "nested.hpp": "std::array<std::array<int, 4>, 2> c{{ {{0,1,0,0}}, {{1,1,0,1}} }};",
    "Codes.java": "class A { static final int[][] C = new int[][] {{0,1,0,0}, {1,1,0,1}}; }",
    "lines.py": "c = '''\n+-++\n--+-\n'''.split()",
    "codes.magma": "F := GF(2); // a field\nc := [\n [0, 1, 0, 0],\n [1, 1, 0, 1]\n];\nprint #c;",
}


# Without their extension, these are printouts with another meaning, or show no language.
@pytest.mark.parametrize(
    ("source", "name"),
    [(name, name) for name in SOURCES]
    + [
        (name, "pasted.txt")
        for name in SOURCES
        if name not in ("chars.m", "codes.jl", "Codes.java")
    ],
)
def test_the_code_around_a_table_is_ignored(source, name):
    reading = read_content(SOURCES[source], name)
    assert reading.qcss.exponents.tolist() == SIGNS
    assert reading.warnings == ()


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.c", "uint8_t c[2][2] = {{0xE2, 0x5}, {0x0B, 0xF4}};"),
        ("a.c", "uint16_t c[] = {0xE205u, 0xBF4U};"),
        ("a.c", "uint8_t c[] = {0xE2, 0x05,\n 0x0B, 0xF4};"),
        ("a.h", 'char c[2][5] = {"E2" // first\n "05", "0B"\n"F4"};'),
        ("a.py", "c = [0b1110_0010_0000_0101, 0b101111110100]"),
        ("a.py", "c = {1: ('E2' +\n '05'), 2: ('0B'\n 'F4')}"),
        ("a.py", 'c = """\nE205\n0BF4\n"""'),
        ("a.vhd", 'constant C : rom_t := (x"E2_05", X"0BF4");'),
        ("a.vhd", 'case s is when "0" => c <= x"E205"; when "1" => c <= x"0BF4"; end case;'),
        ("a.v", "case (s) 1'b0: c <= 16'hE205; 1'b1: begin c <= 16'hBF4; end endcase"),
        ("a.rs", "const C: [u16; 2] = [0xE205_u16, 0x0BF4];"),
        ("a.m", "c{1} = strcat('E20', ...\n '5');\nc{2} = '0BF4';"),
    ],
)
def test_packed_tables(name, source):
    assert entries(source, name, length=16) == BITS


def test_a_leading_zero_is_octal_in_c():
    assert entries("int c[] = {01440, 0712};", "a.c", length=12)[1] == [
        [int(b) for b in f"{0o712:012b}"]
    ]


def test_decimal_words_are_never_taken_for_hex():
    source = "char c[2][2] = {{226, 5}, {11, 244}};"
    assert "--notation" in refusal(source, "a.c", length=16, padding="end")
    assert entries(source, "a.c", length=16, notation="decimal") == BITS


def test_several_tables_are_listed_with_their_shapes():
    source = "a = [0 1 0 0];\nb = [1 1 0 1];\nc = [1 1; 0 1];\nd = -[1 1 1];"
    message = refusal(source, "a.m")
    assert (
        "a (4, line 1), b (4, line 2), c (2 × 2, line 3), d (not a plain list, line 4)" in message
    )
    reading = read_content(source, "a.m", variable="a,b")
    assert reading.qcss.exponents.tolist() == SIGNS
    assert mentions(reading.assumptions, "b is read from line 2")
    assert "a is 4 and c is 2 × 2" in refusal(source, "a.m", variable="a,c")


@pytest.mark.parametrize(
    ("name", "later"),
    [
        ("a.py", "c = 1 - 2 * c"),
        ("a.py", "c[c == 0] = -1"),
        ("a.py", "c *= 2"),
        ("a.py", "c, d = f(c)"),
        ("a.py", "c.append(1)"),
        ("a.py", "if x: c = None"),
        ("a.m", "c(2) = -c(2);"),
        ("a.m", "[c, d] = f(c);"),
        ("a.jl", "c .*= -1"),
        ("a.jl", "reverse!(c)"),
    ],
)
def test_a_later_change_is_flagged(name, later):
    source = "c = [0, 1, 1]\nd[c] = f(c=c)\n"
    assert read_content(source, name).warnings == ()
    assert mentions(read_content(source + later, name).warnings, "assigns to c, on line 3")


def test_a_later_table_of_the_same_name_can_be_chosen():
    source = "switch n\ncase 3\n c = [1 1 -1];\ncase 4\n c = [1 1 -1 1];\nend"
    reading = read_content(source, "a.m")
    assert reading.qcss.shape == (1, 1, 3) and mentions(reading.warnings, "c@5")
    assert entries(source, "a.m", variable="c@5") == [[[0, 0, 1, 0]]]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("a.py", "[0, 1, 1] * 2"),
        ("a.py", "[0, 1, 1] + [1, 0]"),
        ("a.py", "np.array([[0, 1, 1], [1, 0, 0]]).T[::2]"),
        ("a.py", "np.array([0, 1, 1]) % 2"),
        ("a.py", "np.array([0, 1, 1, 0]).reshape(2, 2)"),
        ("a.py", "np.roll([0, 1, 1], 1)"),
        ("a.py", "[0, 1, 1][::-1]"),
        ("a.py", "[[1, 1, -1], -np.array([1, -1, 1])]"),
        ("a.py", "[1 - 2 * b for b in [0, 1, 1]]"),
        ("a.m", "[1 1 -1; 1 -1 1]' * 2;"),
        ("a.magma", "Reverse([1, 1, -1]);"),
        ("a.rs", "[1, 1, -1].map(neg);"),
        ("a.vhd", 'not "10110100";'),
        ("a.v", "~8'b10110100;"),
        ("a.m", "[1 1 - 1 1];"),
        ("a.m", "[1 1 -1] ...\n * 2;"),
        ("a.m", "kron([1 1 -1], [1 -1 1]);"),
        ("a.c", "{{0, 1, 1},\n#ifdef X\n{1, 1, 0}\n#endif\n};"),
    ],
)
def test_an_expression_is_refused_by_name(name, value):
    message = refusal(f"codes = {value}\n", name)
    assert "codes on line 1 is an expression" in message or "codes is not a plain list" in message


def test_faults_keep_their_lines():
    source = 'x = """\n\n"""\nc = [\n [0, 1, \\\n 1],\n [0, l, 1]]'
    assert "line 7, entry 2" in refusal(source, "a.py")
    assert "key repeats" in refusal("c = {1: [0, 1], 1: [1, 1]}", "a.py")


def test_a_damaged_printout_is_not_read_as_code():
    assert "line 3" in refusal("A =\n[0 1 1]\n[1 0]\n[1 0 1]\n")


@pytest.mark.parametrize("declared", ["[2][4]", "[9]"])
def test_a_c_declaration_of_another_shape_is_flagged(declared):
    source = f"int c{declared} = {{0, 1, 0, 0, 1, 1, 0, 1}};"
    assert mentions(read_content(source, "a.c").warnings, f"declared as {declared}")
    assert entries(source, "a.c", length=4) == SIGNS


def test_a_quoted_plus_joins_no_strings():
    assert entries('x = f(1)\nc = ["-", "-", "+"]', "a.py") == [[[1, 1, 0]]]


def test_long_rows_keep_their_places_among_comments_and_strings():
    rows = "{0, 1, 1, 0, 1, 0, 0}, // 1, 1, 1, 1, 1, 1,\n{1, 1, 1, 0, 0, 0, 1}"
    source = f'char *s = "a 0 0 0 0 0 0";\nint c[2][7] = {{{rows}}};'
    assert entries(source, "a.c", variable="c") == [
        [[0, 1, 1, 0, 1, 0, 0]],
        [[1, 1, 1, 0, 0, 0, 1]],
    ]


def test_a_name_in_capitals_is_no_attribute():
    assert entries("const A = [0, 1, 1]\nconst B = [1, 1, 0]", "a.jl", variable="B") == [
        [[1, 1, 0]]
    ]


@pytest.mark.parametrize(
    "source", ["s(1).c = [0 1 1];\ns(2).c = [1 1 0];", "c(1,:) = ones(1, 3);\nc(2,:) = [1 1 0];"]
)
def test_rows_that_are_not_read_are_flagged(source):
    assert mentions(read_content(source, "a.m").warnings, "code assigns to c")


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.py", "c = np.array([[1, -1], [-1, -1], [1, 1], [1, -1]]).T"),
        ("a.m", "c = [1 -1; -1 -1; 1 1; 1 -1]';"),
    ],
)
def test_a_final_transpose_of_a_matrix_is_carried_out_and_named(name, source):
    reading = read_content(source, name)
    assert reading.qcss.exponents.tolist() == SIGNS and mentions(reading.warnings, "transposes c")


def test_only_the_plain_transpose_conjugates():
    assert entries("c = [1 1i -1].';", "a.m") == [[[0, 1, 2]]]
    assert entries("c = [1 1i -1]';", "a.m") == [[[0, 3, 2]]]


def test_an_unknown_constructor_is_named():
    reading = read_content('c = [Flip("0100"), Flip("1101")]', "a.py")
    assert mentions(reading.warnings, "Flip is taken for a constructor")


def test_a_pattern_takes_the_tables_in_the_order_of_their_numbers():
    source = "c10 = [1 1 0 1];\nc9 = [0 1 0 0];\ncount = 2;\nother = [1 1 1];"
    assert entries(source, "a.m", variable="c*") == SIGNS
    assert "names a variable twice" in refusal(source, "a.m", variable="c9,c*")
    assert "'d*' is not in the file, which has c10, c9, other" in refusal(
        source, "a.m", variable="d*"
    )


THREE = [[[0, 0, 1]], [[0, 1, 0]], [[1, 0, 0]]]
BY_INDEX = {
    "c.m": "c = zeros(3, 3);\nc(3,:) = [1 0 0];\nc(1, :) = [0 0 1];\nc(2,:) = [0 1 0];",
    "c.jl": "c[1,:] = [0, 0, 1]\nc[2, :] .= [0, 1, 0]\nc[3,:] = [1, 0, 0]",
    "c.py": "c[0, :] = [0, 0, 1]\nc[1] = [0, 1, 0]\nc[2][:] = [1, 0, 0]",
    "c.magma": "c := [];\nc[1] := [0, 0, 1];\nc[2] := [0, 1, 0];\nc[3] := [1, 0, 0];",
    "c.cpp": "void f() { c[0] = {0, 0, 1}; c[1] = {0, 1, 0}; c[0x2] = {1, 0, 0}; }",
    "c.c": "int c[3][3] = {[0] = {0, 0, 1}, [1] = {0, 1, 0}, [2] = {1, 0, 0}};",
    "c.java": "{ c[0] = new int[]{0,0,1}; c[1] = new int[]{0,1,0}; c[2] = new int[]{1,0,0}; }",
    "c.rs": "fn f() { c[0] = [0, 0, 1]; c[1] = [0, 1, 0]; c[2] = [1, 0, 0]; }",
    "c.vhd": 'begin\n c(0) <= "001";\n c(1) <= "010";\n c(2) <= "100";\nend;',
    "c.v": "assign c[2'd0] = 3'b001;\nassign c[1] = 3'b010;\nassign c[2] = 3'b100;",
    "entries.c": "".join(f"c[{m}][{t}] = {int(m + t == 2)};" for m in range(3) for t in range(3)),
    "entries.m": "".join(f"c({m},{t}) = {int(m + t == 4)};" for t in (1, 2, 3) for m in (1, 2, 3)),
}


@pytest.mark.parametrize("name", BY_INDEX)
def test_one_table_filled_by_indexed_assignments(name):
    reading = read_content(BY_INDEX[name], name)
    assert (reading.qcss.exponents.tolist(), reading.warnings) == (THREE, ())


def test_indices_may_number_members_and_rows_or_packed_words():
    text = "c(1,1,:) = [0 0 1]; c(1,2,:) = [0 1 0]; c(2,1,:) = [1 0 0]; c(2,2,:) = [1 1 1];"
    assert entries(text, "c.m") == [[[0, 0, 1], [0, 1, 0]], [[1, 0, 0], [1, 1, 1]]]
    packed = entries("void f() { c[0] = 0x1F; c[1] = 0x80; }", "c.c", length=8)
    assert packed == [[[0, 0, 0, 1, 1, 1, 1, 1]], [[1, 0, 0, 0, 0, 0, 0, 0]]]
    assert "several tables" in refusal("int a[3] = {0, 0, 1}, b[3] = {0, 1, 0};", "c.c")
    assert entries("n[0] = 3\nn[1] = 4\nc = [0, 0, 1]", "c.py") == THREE[:1]


def test_a_gap_in_the_indices_is_never_passed_over():
    text = "c(1,:) = [0 0 1];\nc(3,:) = [0 1 0];\nc(4,:) = [1 0 0];"
    assert mentions(read_content(text, "c.m").warnings, "no literal at index 2")
    assert "no literal at index 1" in refusal("c[0] = 1; c[2] = -1; c[3] = 1;", "c.c")
    assert "no literal at index 0" in refusal("c[1] = 1\nc[2] = -1\nc[3] = 1", "c.py")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("c.java", "int[][] c = {{0,0,1}, // C:\\\n{0,1,0},\n{1,0,0}};"),
        ("c.magma", "c := [[0,0,1], // a \\\n[0,1,0],\n[1,0,0]];"),
        ("c.sv", "int c[3][3] = '{'{0,0,1}, // a \\\n'{0,1,0},\n'{1,0,0}};"),
        ("c.m", "c = [0 0 1; %{\n0 1 0; 1 0 0];\n%{\nc = [1 1];\n  %{\n%}\nc = [0 0];\n%}"),
        ("c.m", "x = names{1}'; y = 'it''s %';\nc = [0 0 1; 0 1 0; 1 0 0]; disp('a')"),
    ],
)
def test_comments_and_strings_end_where_the_language_ends_them(name, text):
    reading = read_content(text, name)
    assert (reading.qcss.exponents.tolist(), reading.warnings) == (THREE, ())


@pytest.mark.parametrize(
    ("name", "declared", "entry", "is_sure"),
    [
        ("c.cc", "cf32 c[] = {%s};", "cf32(%sf, %sf)", True),
        ("c.cc", "std::vector<sample> c = {%s};", "sample{%s, %s}", True),
        ("c.cc", "auto c = {%s};", "std::complex<float>(%s, %s)", True),
        ("c.cu", "auto c = {%s};", "make_float2(%s,%s)", False),
        ("c.java", "Z[] c = {%s};", "new Z(%s, %s)", True),
        ("c.rs", "const c: [C; 3] = [%s];", "Complex::new(%s, %s)", True),
        ("c.rs", "const c: [Iq; 3] = [%s];", "Iq { re: %s, im: %s }", True),
        ("c.py", "c = [%s]", "complex(%s, %s)", True),
        ("c.m", "c = [%s];", "complex(%s, %s)", True),
    ],
)
def test_a_constructor_of_two_numbers_is_an_entry(name, declared, entry, is_sure):
    parts = [("1.0", "0.0"), ("0.0", "-1.0"), ("-1.0", "0.0")]
    reading = read_content(declared % ", ".join(entry % each for each in parts), name)
    assert reading.qcss.exponents.tolist() == [[[0, 3, 2]]] and bool(reading.warnings) != is_sure


def test_a_function_of_two_numbers_is_no_constructor():
    assert "not a plain list" in refusal("auto c = {std::polar(1, 0), std::polar(1, 3)};", "c.cc")
