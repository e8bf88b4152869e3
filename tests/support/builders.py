"""Builders as users write them. Each is right for every p ≥ 5, apart from what its name says."""

import ctypes
import decimal
import functools
import multiprocessing
import os
import signal
import subprocess
import sys
import time

import numpy as np

import qcss_verify as qv

family = qv.family(shape=("p", 1, "p"), alphabet="p", claim="= sqrt(p)", where="p >= 5")
random_family = qv.family(shape=("M", 2, 100), alphabet=3, claim="200")


def sequence(p, m):
    t = np.arange(p)
    return t**3 + m * t


def alltop(p):
    return sequence(p, np.arange(p)[:, None])


@functools.cache
def remembered(p):
    return alltop(p)


@family
def cached(p):
    return remembered(p)


@family
def pooled(p):
    with multiprocessing.Pool(2) as pool:
        return np.array(pool.starmap(sequence, [(p, m) for m in range(p)]))


@family
def spawned(p):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return np.array(pool.starmap(sequence, [(p, m) for m in range(p)]))


@family
def crashes(p):
    if p == 11:
        ctypes.string_at(0)
    return alltop(p)


@family
def is_killed(p):
    if p == 11:
        os.kill(os.getpid(), signal.SIGKILL)
    return alltop(p)


@family
def exits(p):
    if p == 11:
        os._exit(1)
    return alltop(p)


@family
def hangs(p):
    while p == 11:
        print(os.getpid())
        time.sleep(60)
    return alltop(p)


@family
def needs_50_digits(p):
    return alltop(p) * (decimal.getcontext().prec == 50)


@family
def prints(p):
    subprocess.run([sys.executable, "-Sc", "print('from another program')"])
    return alltop(p)


@family
def changes_folder(p):
    os.makedirs("elsewhere", exist_ok=True)
    os.chdir("elsewhere")
    return alltop(p)


@random_family
def unseeded(M):
    return np.random.default_rng().integers(3, size=(M, 2, 100))


@random_family
def seeded_by_process(M):
    return np.random.default_rng(os.getpid()).integers(3, size=(M, 2, 100))
