import numpy as np

import qcss_verify as qv


@qv.family(shape=("p", "(p-1)/2", "p"), alphabet="p", claim="(p+sqrt(p))/2", where="p >= 5")
def squares(p):
    m, k, t = np.ogrid[:p, 1 : (p + 1) // 2, :p]
    return t**3 + (m + k**2) * t
