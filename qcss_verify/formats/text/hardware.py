"""Sets for hardware: a C header, a memory file for Verilog's $readmemh, and a Xilinx .coe file.

Each holds the exponents as one word each. Entry t of row k of member m has the address
(m·K + k)·N + t. A comment declares the alphabet and the shape, by which the file is read back.
"""

import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...qcss import QCSS, members_of
from ..core.layout import times
from ..core.table import Declaration, Origin, RawTable, declaration_of

_MEANING = "The entry e stands for exp(2*pi*i*e/alphabet)."
_ADDRESS = "Entry t of row k of member m has the address (m*K + k)*N + t."
_COMMENT = re.compile(r"(?m)^[ \t]*[;#].*|//.*|/\*(?s:.*?)\*/")
# The name of each format, and a pattern that finds its base, if it states one, and its words.
_LAYOUTS = {
    "coe": r"(?is)\s*memory_initialization_radix\s*=\s*(2|10|16)\s*;"
    r"\s*memory_initialization_vector\s*=([\w\s,]*);\s*",
    "C header": r"\s*static const uint\d+_t \w+(?:\[\w+\]){3} = ()([\d\s,{}]*);\s*",
}


def write_header(qcss: QCSS, path: Path, origin: Origin | None, stem: str) -> None:
    """Write a header whose names come from `stem`, so that a program can include several."""
    name, A = "qcss_" + re.sub(r"[^A-Za-z0-9]+", "_", stem).strip("_"), members_of(qcss).alphabet
    macro, bits = name.upper(), 8 * np.min_scalar_type(A - 1).itemsize
    sizes = zip(("M", "K", "N", "ALPHABET"), (*qcss.shape, A), strict=True)
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"/* {declaration_of(qcss, origin)} */\n/* {_MEANING} */\n")
        file.write(f"#ifndef {macro}_H\n#define {macro}_H\n\n#include <stdint.h>\n\n")
        file.writelines(f"#define {macro}_{letter} {size}\n" for letter, size in sizes)
        file.write(f"\nstatic const uint{bits}_t {name}[{macro}_M][{macro}_K][{macro}_N] = {{\n")
        for member in qcss.exponents:
            rows = ("{" + ",".join(map(str, row)) + "}" for row in member.tolist())
            file.write("  {" + ",\n   ".join(rows) + "},\n")
        file.write("};\n\n#endif\n")


def write_mem(qcss: QCSS, path: Path, origin: Origin | None) -> None:
    bits = max(1, (members_of(qcss).alphabet - 1).bit_length())
    word = f"{{:0{-(-bits // 4)}x}}".format
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"// {declaration_of(qcss, origin)} radix=16\n// {_MEANING}\n")
        file.write(f"// Each word has {bits} bits. {_ADDRESS}\n")
        rows = qcss.exponents.reshape(-1, qcss.shape[2])
        file.writelines(" ".join(map(word, row.tolist())) + "\n" for row in rows)


def write_coe(qcss: QCSS, path: Path, origin: Origin | None) -> None:
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"; {declaration_of(qcss, origin)}\n; {_MEANING}\n; {_ADDRESS}\n")
        file.write("memory_initialization_radix=10;\nmemory_initialization_vector=")
        for n, row in enumerate(qcss.exponents.reshape(-1, qcss.shape[2])):
            file.write((",\n" if n else "\n") + ",".join(map(str, row.tolist())))
        file.write(";\n")


def read_hardware(text: str, declaration: Declaration) -> RawTable | None:
    """Read a file that one of the writers here has written. Return None for any other text."""
    is_mem = re.search(r"qcss-verify exponents:.* radix=16[ \t]*\n", text)
    if not (is_mem or re.search(r"(?im)^(?:memory_initialization_vector|static const uint)", text)):
        return None
    name, base, words = "mem", "16", _COMMENT.sub("", text)
    for title, layout in () if is_mem else _LAYOUTS.items():
        if match := re.fullmatch(layout, words):
            name, base, words = title, match[1] or "10", re.sub("[,{}]", " ", match[2])
            break
    # Digits alone are allowed, so that an address such as @10 or a sign is never read past.
    digits = "0123456789abcdef"[: int(base)]
    if (name == "mem" and not is_mem) or re.search(rf"(?i)[^\s{digits}]|\w{{28}}", words):
        raise InputError(f"line {declaration.line} declares a set, but the rest is no plain table")
    rows = (
        [min(int(word, int(base)), 2**31 - 1) for word in line.split()]
        for line in words.split("\n")
    )
    values = np.concatenate([np.array(row, np.int32) for row in rows])
    if values.size != np.prod(declaration.shape):
        raise InputError(
            f"line {declaration.line} declares the shape {times(declaration.shape)}, but the file "
            f"has {values.size} entries"
        )
    table = RawTable(values.reshape(declaration.shape), name, alphabet=declaration.alphabet)
    table.are_exponents = table.shape_is_declared = True
    return table
