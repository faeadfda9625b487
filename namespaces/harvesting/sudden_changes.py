"""Decide whether a harvest would change so many names that a maintainer must accept it first.

A misconfigured repository can change or drop all its addresses overnight. So a run that would
change more than half of its names writes nothing, and stores digests of its changes. Once a
maintainer accepts them, the next run may make the changes that have the same digests.

A repository goes on working between those two runs, so one digest of everything would rarely match.
The names are therefore split into groups, each with its own digest. If a few more names change, the
other groups still match, and the run goes ahead. If the changes differ throughout, no group
matches, and the run is held back again.
"""

from collections import Counter
from collections.abc import Mapping

from .choosing import digest

FEW_NAMES = 10  # A change to this many names or fewer is never held back.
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
        """Note a change. `content_digest` stands for the name's new addresses and title.

        It is None if the repository no longer gives the name.
        """
        group, change_digest = _group_and_digest(name_id, content_digest)
        self.digests[group] ^= change_digest
        self._counts[group] += 1

    def are_sudden(self, name_count: int, accepted: Mapping[str, int]) -> bool:
        """Return whether the changes that nobody has accepted affect over half of the names.

        `accepted` has the `digests` of an earlier run, if a maintainer has accepted its changes.
        """
        not_accepted = 0
        for group, count in self._counts.items():
            if accepted.get(group) != self.digests[group]:
                not_accepted += count
        return not_accepted > max(FEW_NAMES, name_count / 2)


def remove_from_accepted(
    accepted: dict[str, int], name_id: int, content_digest: int | None
) -> None:
    """Remove a change from the `accepted` digests, once it has been written.

    If the run is then interrupted, the digests still match the changes that are left to write.
    """
    group, change_digest = _group_and_digest(name_id, content_digest)
    if group in accepted:
        accepted[group] ^= change_digest


def _group_and_digest(name_id: int, content_digest: int | None) -> tuple[str, int]:
    """Return a change's group and its digest. The group is a string, since it is a key in JSON."""
    return str(name_id % GROUPS), digest(name_id, content_digest) % 2**48
