"""Binary sequences packed in hex digits, most significant bit first."""

from collections.abc import Callable

import numpy as np

from ..errors import InputError
from .request import Request

# With this many sequences, a bit that is zero in all of them is unlikely to be chance.
_MANY_SEQUENCES = 8


def unpack_hex(digits: np.ndarray, place: Callable[[int], str], request: Request) -> np.ndarray:
    """The bits of rows of hex digit values, without their padding."""
    request.applied |= {"length", "padding"}
    count, width = digits.shape
    N = request.length
    if N is None:
        raise InputError(
            f"the sequences look like hex, {width} digits or {4 * width} bits each: give their "
            "length with --length, and --padding start or end if it is less"
        )
    if 4 * width < N:
        raise InputError(f"--length {N} is more than the {4 * width} bits of {width} hex digits")
    bits = np.unpackbits(digits[..., None] << 4, axis=-1, count=4).reshape(count, -1)
    if digits.max() <= 1:
        request.warn("every hex digit is 0 or 1: if the digits are the bits, leave out --length")
    request.assume("hex digits hold four bits each, the most significant first")
    if 4 * width > N:
        bits = _without_padding(bits, N, place, request)
    elif request.padding:
        request.assume(f"the digits hold exactly {N} bits, so --padding drops none")
    for end, column in (("first", 0), ("last", -1)):
        if count >= _MANY_SEQUENCES and not bits[:, column].any():
            request.warn(
                f"the {end} bit kept is 0 in all {count} sequences, as padding would be: "
                "check --length and --padding"
            )
    return bits


def _without_padding(
    bits: np.ndarray, N: int, place: Callable[[int], str], request: Request
) -> np.ndarray:
    spare = bits.shape[1] - N
    nonzero = {"start": bits[:, :spare].any(axis=1), "end": bits[:, N:].any(axis=1)}
    clean_ends = [end for end, rows in nonzero.items() if not rows.any()]
    if len(clean_ends) == 1:
        advice = f"The {spare} bits at the {clean_ends[0]} are zero in every sequence"
    else:
        advice = "Both ends are zero" if clean_ends else "Neither end is zero: check --length"
    if request.padding is None:
        raise InputError(
            f"--length {N} leaves {spare} spare bits in each sequence: give --padding start or "
            f"--padding end. {advice}"
        )
    if request.padding not in clean_ends:
        raise InputError(
            f"{place(int(nonzero[request.padding].argmax()))}: --padding {request.padding} would "
            f"drop bits that are not zero. {advice}"
        )
    if len(clean_ends) == 2:
        request.warn(
            f"the {spare} bits at both ends are zero, so the file cannot confirm "
            f"--padding {request.padding}"
        )
    request.assume(f"the {spare} bits at the {request.padding} are padding, and all are zero")
    return bits[:, spare:] if request.padding == "start" else bits[:, :N]
