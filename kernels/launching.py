"""Runs a kernel on several threads at once.

A kernel is a serial function whose first argument is the number of its thread. One `prange` loop
calls it by its address. Inside a `prange` of its own, Numba would optimise and compile the kernel's
body three times over; this way small work also runs without waking any thread.
"""

import os
import threading
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import prange, types
from numba.core import cgutils, config
from numba.extending import intrinsic

from .compiling import compiled

_ADDRESS = ir.IntType(64)
_ENTRY = ir.FunctionType(ir.VoidType(), [_ADDRESS, _ADDRESS])  # thread, frame
# Numba's workqueue threading layer aborts the process on concurrent launches.
_launch = threading.Lock()
_forked = False


def _after_fork() -> None:
    global _forked
    _forked = True


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def available_threads() -> int:
    # OpenMP's threads do not survive a fork.
    return 1 if _forked else int(config.NUMBA_NUM_THREADS)


@intrinsic
def _framed(typing_context: Any, call: Any) -> Any:
    """Puts (address, arguments) on the stack, since `prange` cannot pass nested tuples.

    Returns the addresses of a function that makes the call for one thread, and of the frame.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        frame = cgutils.alloca_once_value(builder, values[0])
        entry = ir.Function(builder.module, _ENTRY, builder.module.get_unique_name("entry"))
        entry.linkage = "internal"
        inside, (thread, place) = ir.IRBuilder(entry.append_basic_block()), entry.args
        stored = inside.load(inside.inttoptr(place, frame.type))
        address, arguments = cgutils.unpack_tuple(inside, stored)
        kinds = (types.int64, *call[1])
        kernel_type = context.call_conv.get_function_type(types.none, kinds).as_pointer()
        kernel = inside.inttoptr(address, kernel_type)
        arguments = [thread, *cgutils.unpack_tuple(inside, arguments)]
        context.call_conv.call_function(inside, kernel, types.none, kinds, arguments)
        inside.ret_void()
        both = [builder.ptrtoint(pointer, _ADDRESS) for pointer in (entry, frame)]
        return context.make_tuple(builder, signature.return_type, both)

    return types.UniTuple(types.int64, 2)(call), generate


@intrinsic
def _enter(typing_context: Any, entry: Any, thread: Any, frame: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.call(builder.inttoptr(values[0], _ENTRY.as_pointer()), values[1:])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, types.int64), generate


def _on_every_thread(threads: int, address: int, arguments: tuple[Any, ...]) -> None:
    entry, frame = _framed((address, arguments))
    for thread in prange(threads):
        _enter(entry, np.int64(thread), frame)


_spread = compiled(_on_every_thread, parallel=True)


class parallel:
    """Decorates a kernel `f(thread, …)`, which is then called as `f(threads, …)`.

    The kernel must not raise. Its threads share out the work themselves.
    """

    def __init__(self, function: Callable[..., None]) -> None:
        self.dispatcher = compiled(function)

    def __call__(self, threads: int, *arguments: Any) -> None:
        if threads == 1:
            self.dispatcher(0, *arguments)
            return
        kinds = (types.int64, *numba.typeof(arguments))
        self.dispatcher.compile(kinds)
        code = self.dispatcher.overloads[kinds]
        address = code.library.get_pointer_to_function(code.fndesc.llvm_func_name)
        with _launch:
            usual = numba.get_num_threads()
            numba.set_num_threads(threads)
            try:
                _spread(threads, address, arguments)
            finally:
                numba.set_num_threads(usual)
