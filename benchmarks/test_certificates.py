"""The checker of certificates, as a whole process, on the 18 rows of `table`."""

import subprocess
import sys

import qcss_verify as qv
from qcss_verify.certificates import check


def test_checking_the_table(timed, tmp_path):
    paths = [tmp_path / f"{row}.zip" for row in range(1, 19)]
    for result, path in zip(qv.table(), paths, strict=True):
        result.write_certificate(path)

    def check_all():
        return [subprocess.check_output([sys.executable, check.__file__, path]) for path in paths]

    outputs = timed("certificates", "all 18 rows", check_all, rounds=1, warm=False)
    assert all(b"it is theta_max, exactly" in output for output in outputs)
