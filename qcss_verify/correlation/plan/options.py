"""The options of a measurement, which takes the maximum over |τ| < zone and |f| < doppler."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ...bounds import KINDS, effective_zone
from ...errors import InputError, excerpt, whole_number

METHODS = ("auto", "direct", "spectral", "bitsliced")
DEFAULT_MEMORY = 2 * 2**30


@dataclass(frozen=True)
class Options:
    """The keywords of `measure`. They are checked when the object is made."""

    method: str = "auto"
    symmetry: bool = True
    threads: int | None = None
    memory: Any = DEFAULT_MEMORY  # may be given as text such as "512MiB", and is held as bytes
    kind: str = "periodic"
    zone: int | None = None
    exact: bool = False
    distribution: bool = False
    doppler: int | None = None

    def __post_init__(self) -> None:
        for name, choices in (("method", METHODS), ("kind", KINDS)):
            value = getattr(self, name)
            if not isinstance(value, str) or value not in choices:
                raise InputError(
                    f"{name} must be one of {', '.join(choices)}, not {excerpt(value)}"
                )
        for name in ("symmetry", "exact", "distribution"):
            if getattr(self, name) not in (True, False):
                raise InputError(
                    f"{name} must be True or False, not {excerpt(getattr(self, name))}"
                )
        for name in ("threads", "zone", "doppler"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole_number(name, getattr(self, name), least=1))
        object.__setattr__(self, "memory", bytes_of(self.memory))
        if self.distribution and (self.doppler or 1) > 1:
            raise InputError("a distribution is counted only without Doppler shifts")

    @property
    def reduces(self) -> bool:
        """Whether to look for reductions, which are proven for the periodic kind alone."""
        return self.symmetry and self.kind == "periodic"

    def covers_all_shifts(self, N: int) -> bool:
        """Tell whether the zone includes all N periodic shifts."""
        return effective_zone(N, "periodic", self.zone) is None


def bytes_of(memory: int | str) -> int:
    """Read a memory size: a number of bytes, or text such as "512M" or "1.5 GiB".

    Every unit is a power of 1024.
    """
    if isinstance(memory, str):
        match = re.fullmatch(
            r"(\d{1,20}(?:\.\d{1,20})?) *(?:([kmgt])i?)?b?", memory.strip().lower()
        )
        if not match:
            raise InputError(f"memory must be a size such as 512MiB or 2GiB, not {excerpt(memory)}")
        memory = int(Decimal(match[1]) * 1024 ** " kmgt".index(match[2] or " "))
    return whole_number("memory in bytes", memory, least=1)
