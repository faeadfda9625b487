"""Tell whether a run would change most of a source's names, beyond what has been accepted."""

from collections import Counter
from collections.abc import Mapping

from .choosing import digest

FEW = 10  # So many names can always change at once.
GROUPS = 256


class Changes:
    """What a run would do to recorded names, as a digest for each group of them.

    A repository goes on working between a run that is held back and its acceptance. A few further
    changes spoil only their own groups, and other changes throughout spoil them all.
    """

    def __init__(self) -> None:
        self.digests, self._sizes = Counter[str](), Counter[str]()

    def add(self, name: int, said: int | None) -> None:
        """Note what a name would become. With None, it would be dropped."""
        group, part = _part_of(name, said)
        self.digests[group] ^= part
        self._sizes[group] += 1

    def are_sudden(self, among: int, accepted: Mapping[str, int]) -> bool:
        unseen = (
            n for group, n in self._sizes.items() if accepted.get(group) != self.digests[group]
        )
        return sum(unseen) > max(FEW, among / 2)


def strike_off(accepted: dict[str, int], name: int, said: int | None) -> None:
    """Take a change that has been written out of accepted digests, which then cover the rest."""
    group, part = _part_of(name, said)
    if group in accepted:
        accepted[group] ^= part


def _part_of(name: int, said: int | None) -> tuple[str, int]:
    return str(name % GROUPS), digest(name, said) % 2**48
