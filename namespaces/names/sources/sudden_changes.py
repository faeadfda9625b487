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
        group = str(name % GROUPS)
        self.digests[group] ^= digest(name, said) % 2**48
        self._sizes[group] += 1

    def are_sudden(self, among: int, accepted: Mapping[str, int]) -> bool:
        unseen = (
            n for group, n in self._sizes.items() if accepted.get(group) != self.digests[group]
        )
        return sum(unseen) > max(FEW, among / 2)
