"""Decide whether a harvest would change so many names that a maintainer must accept it first.

A misconfigured repository can change or drop all its addresses overnight. So a run that would
change more than half of a source's names writes nothing, and stores digests of its changes. Once a
maintainer accepts them, the next run may make the changes that have the same digests.

A repository goes on working between those two runs, so one digest of everything would rarely match.
The names are therefore split into groups, each with its own digest. A few further changes spoil
only their own groups, while different changes throughout spoil them all.
"""

from collections import Counter
from collections.abc import Mapping

from .choosing import digest

FEW_NAMES = 10  # So many names can always change at once.
GROUPS = 256


class ChangeDigests:
    """The changes that a run would make to recorded names, as one digest for each group.

    A group's digest is the XOR of its changes' digests. So their order does not matter, and a
    change can be taken out again.
    """

    def __init__(self) -> None:
        self.digests = Counter[str]()
        self._counts = Counter[str]()

    def add(self, name_id: int, content_digest: int | None) -> None:
        """Note what a name would become. With None, it would be dropped."""
        group, change_digest = _group_and_digest(name_id, content_digest)
        self.digests[group] ^= change_digest
        self._counts[group] += 1

    def are_sudden(self, name_count: int, accepted: Mapping[str, int]) -> bool:
        """Return whether the changes that nobody has accepted reach over half of the names."""
        not_accepted = 0
        for group, count in self._counts.items():
            if accepted.get(group) != self.digests[group]:
                not_accepted += count
        return not_accepted > max(FEW_NAMES, name_count / 2)


def remove_from_accepted(
    accepted: dict[str, int], name_id: int, content_digest: int | None
) -> None:
    """Take a change that has been written out of accepted digests, which then cover the rest."""
    group, change_digest = _group_and_digest(name_id, content_digest)
    if group in accepted:
        accepted[group] ^= change_digest


def _group_and_digest(name_id: int, content_digest: int | None) -> tuple[str, int]:
    return str(name_id % GROUPS), digest(name_id, content_digest) % 2**48
