"""The paper's parameters that have rules of their own: K, subset and ρ."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...algebra.integers import divisors
from ...errors import InputError, shown, whole_number
from .choices import Choice, Given, listed, nearby_text
from .sizes import MAX_SIZE, Shape, SizeError, Values

_MOST_OFFERED = 32  # entries of a list that a message spells out


@dataclass(frozen=True)
class InterleavedFlock(Choice):
    sequence_shape: Callable[[Values], Shape]
    condition: str
    name, rule = "K", "K divides the period of the sequences"
    required = is_number = is_listable = is_swept = True

    def options(self, v: Values, most: int = MAX_SIZE) -> Sequence[int]:
        M, _, period = self.sequence_shape(v)
        return [K for K in divisors(period)[1:-1] if v["phases"] <= K < v["phases"] * M]

    def choose(self, v: Values, given: Given) -> Values:
        K = whole_number("K", given.get("K", 0))
        broken = self._broken_rule(v, K)
        if broken is None:
            return v | {"K": K}
        message = f"{broken}, but K = {shown(K)}" if "K" in given else f"K is missing: {self.rule}"
        if options := self.options(v):
            raise InputError(f"{message}.{nearby_text(K, options)}")
        raise SizeError(f"{message}, and no K fits these parameters")

    def _broken_rule(self, v: Values, K: int) -> str | None:
        M, _, period = self.sequence_shape(v)
        if K < 2:
            return "K must be at least 2"
        if period % K:
            return f"K must divide the period {period}"
        if period == K:
            return f"K must be less than the period {period}, so that N > 1"
        if v["phases"] > K:
            return f"K must be at least phases = {shown(v['phases'])}"
        if v["phases"] * M <= K:
            remedy = f" (phases={K // M + 1} would give enough members)" if M > 1 else ""
            return f"K must be less than the set size M = {v['phases'] * M}{remedy}"
        return None


class SubsetSize(Choice):
    name, rule = "K", "K is in 2..q − 1 (default ⌊q/2⌋, or the size of the subset)"
    condition = "1 < K < q"
    is_number = is_listable = is_swept = True

    def options(self, v: Values, most: int = MAX_SIZE) -> Sequence[int]:
        return range(2, v["q"])

    def choose(self, v: Values, given: Given) -> Values:
        default = (
            len(listed("subset", given["subset"], in_order=False))
            if "subset" in given
            else v["q"] // 2
        )
        K = whole_number("K", given.get("K", default))
        if not 1 < K < v["q"]:
            message = f"K must be at least 2 and less than M = q = {v['q']}, but K = {shown(K)}"
            message += "" if "K" in given else " by default"
            if options := self.options(v):
                raise InputError(f"{message}.{nearby_text(K, options)}")
            raise SizeError(message)
        return v | {"K": K}


class Subset(Choice):
    name, rule = "subset", "subset lists K elements of GF(q) as integers (default 0..K − 1)"
    is_list = True

    def choose(self, v: Values, given: Given) -> Values:
        if "subset" not in given:
            return v | {"subset": ()}
        rule = f"subset must list K = {v['K']} different numbers in 0..{v['q'] - 1}"
        subset = sorted(
            _distinct(listed("subset", given["subset"], in_order=False), v["K"], v["q"], rule)
        )
        return v | {"subset": () if subset[-1] == v["K"] - 1 else tuple(subset)}

    def is_spelt(self, v: Values) -> bool:
        return bool(v["subset"])


class Permutation(Choice):
    name, rule = "rho", "rho (ρ) is a permutation of 0..N − 1 (default the identity)"
    is_list = True

    def choose(self, v: Values, given: Given) -> Values:
        if "rho" not in given:
            return v | {"rho": ()}
        rule = f"rho must be a permutation of 0..{v['N'] - 1}"
        rho = _distinct(listed("rho", given["rho"]), v["N"], v["N"], rule)
        return v | {"rho": () if rho == sorted(rho) else tuple(rho)}

    def is_spelt(self, v: Values) -> bool:
        return bool(v["rho"])


def _distinct(entries: list[int], count: int, bound: int, rule: str) -> list[int]:
    def refusal(fault: str) -> InputError:
        return InputError(f"{rule}, but it {fault}.{_mended_text(entries, count, bound)}")

    if len(entries) != count:
        raise refusal(f"has {len(entries)} entries instead of {count}")
    for entry, times in Counter(entries).items():
        if not 0 <= entry < bound:
            raise refusal(f"contains {shown(entry)}")
        if times > 1:
            raise refusal(f"repeats {entry}")
    return entries


def _mended_text(entries: list[int], count: int, bound: int) -> str:
    """A sentence that offers the list with its faulty entries replaced, or the unused numbers."""
    if len(entries) == count and sorted(entries) == list(range(1, bound + 1)):
        return " Entries count from 0: subtract 1 from each."
    unseen = {entry for entry in entries[:count] if 0 <= entry < bound}
    used = frozenset(unseen)
    unused = (number for number in range(bound) if number not in used)
    if count > _MOST_OFFERED:
        return "" if len(used) == count else f" The least number that it lacks is {next(unused)}."
    mended = []
    for entry in [*entries, *[-1] * count][:count]:
        mended.append(entry if entry in unseen else next(unused))
        unseen.discard(entry)
    return f" A nearby admissible list: {','.join(map(str, mended))}."
