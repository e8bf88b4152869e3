import shutil
import subprocess

import numpy as np
import pytest
from formats_support import assert_same, refusal

import qcss_verify as qv


def random_set(alphabet, shape=(3, 2, 5)):
    return qv.QCSS(np.random.default_rng(0).integers(alphabet, size=shape), alphabet)


@pytest.mark.parametrize("form", ["h", "mem", "coe"])
@pytest.mark.parametrize("alphabet", [1, 2, 4, 17, 256, 257, 2**26])
@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 1, 70), (2, 3, 4)])
def test_it_is_read_back_without_flags(form, alphabet, shape, tmp_path):
    qcss = random_set(alphabet, shape)
    qv.save(qcss, tmp_path / f"set.{form}")
    assert_same(qv.load(tmp_path / f"set.{form}"), qcss)


@pytest.mark.parametrize("form", ["h", "mem", "coe"])
def test_a_file_that_was_cut_short_is_refused(form, tmp_path):
    qv.save(random_set(5), path := tmp_path / f"set.{form}")
    lines = path.read_text().splitlines()
    assert "declares" in refusal("\n".join(lines[: -6 if form == "h" else -1]), path.name)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("alphabet", [2, 257, 2**26])
def test_the_header_compiles_and_holds_the_exponents(alphabet, tmp_path):
    qcss = random_set(alphabet)
    qv.save(qcss, tmp_path / "1 set.h")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "1 set.h"\n#include "1 set.h"\nint main(void) {\n'
        "for (int m = 0; m < QCSS_1_SET_M; m++) for (int k = 0; k < QCSS_1_SET_K; k++)\n"
        'for (int t = 0; t < QCSS_1_SET_N; t++) printf("%ld ", (long) qcss_1_set[m][k][t]);\n}\n'
    )
    flags = ["-std=c99", "-Wall", "-Werror", "-pedantic", "-o", "main"]
    subprocess.run(["cc", *flags, "main.c"], cwd=tmp_path, check=True)
    printed = subprocess.check_output([tmp_path / "main"], text=True)
    assert [*map(int, printed.split())] == qcss.exponents.ravel().tolist()
