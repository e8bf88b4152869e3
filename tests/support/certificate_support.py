"""Certificates as folders that a test may alter, and the checker's opinion of them."""

import hashlib
import io
import json
import zipfile
from contextlib import redirect_stdout

import numpy as np
from families_support import POOLS

from qcss_verify.certificates import check


class Certificate:
    def __init__(self, result, folder):
        self.folder = folder
        result.write_certificate(folder / "certificate.zip")
        with zipfile.ZipFile(folder / "certificate.zip") as archive:
            self.said = json.loads(archive.read("certificate.json"))
            self.arrays = dict(np.load(io.BytesIO(archive.read("set.npz"))))

    def opinion(self):
        """The exit code and the output, with the digest mended to fit any change to the set."""
        np.savez(self.folder / "set.npz", **self.arrays)
        digest = hashlib.sha256((self.folder / "set.npz").read_bytes()).hexdigest()
        (self.folder / "certificate.json").write_text(json.dumps(self.said | {"sha256": digest}))
        return opinion_of(self.folder)


def opinion_of(path):
    # BLAS threads crawl on small products beside other tests.
    with redirect_stdout(io.StringIO()) as output, POOLS.limit(limits=1):
        return check.main([str(path)]), output.getvalue()


def assert_confirmed(result, folder):
    result.write_certificate(folder / "certificate.zip")
    code, output = opinion_of(folder / "certificate.zip")
    assert code == 0, (result, output)
    return output
