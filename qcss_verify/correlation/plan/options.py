"""The options of a measurement: what is measured, and how."""

import re
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from ...errors import InputError, excerpt, whole_number
from ...scope import Scope

METHODS = ("auto", "direct", "spectral", "bitsliced")
SPLIT = "split"
DEFAULT_MEMORY = 2 * 2**30


@dataclass(frozen=True)
class Options:
    """The keywords of `measure`. They are checked when the object is made."""

    method: str = "auto"
    symmetry: bool = True
    threads: int | None = None
    memory: Any = DEFAULT_MEMORY  # may be given as text such as "512MiB", and is held as bytes
    scope: Scope = field(default_factory=Scope)
    exact: bool = False
    distribution: bool | str = False  # or SPLIT

    def __post_init__(self) -> None:
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise InputError(
                f"method must be one of {', '.join(METHODS)}, not {excerpt(self.method)}"
            )
        for name in ("symmetry", "exact", "distribution"):
            if getattr(self, name) not in (True, False, SPLIT if name == "distribution" else True):
                raise InputError(
                    f"{name} must be True or False, not {excerpt(getattr(self, name))}"
                )
        if self.threads is not None:
            object.__setattr__(self, "threads", whole_number("threads", self.threads, least=1))
        object.__setattr__(self, "memory", bytes_of(self.memory))
        if self.distribution and self.scope.bins > 1:
            raise InputError("a distribution is counted only without Doppler shifts")

    @property
    def reduces(self) -> bool:
        """Whether to look for reductions in the set that the kernels measure."""
        return self.symmetry and not self.scope.steps

    def at(self, **changes: Any) -> "Options":
        """Return the options with these changes to their scope."""
        return replace(self, scope=replace(self.scope, **changes))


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
