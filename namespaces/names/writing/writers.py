"""Decide as whom an actor writes a name: as a maintainer, as a depositor, or not at all."""

from namespaces.models import Branch, Depositor
from namespaces.rights import Actor

from .deposits import depositor_among
from .outcomes import Manner
from .problems import BadRow
from .storage import Record


class Writer:
    """What rights.py says of one actor, asked once for each branch."""

    def __init__(self, by: Actor, manner: Manner) -> None:
        self.by, self.manner = by, manner
        self._maintained: dict[int, bool] = {}
        self._depositors: dict[int, list[Depositor]] = {}

    def maintains(self, branch: Branch) -> bool:
        if (known := self._maintained.get(branch.id)) is None:
            known = self.manner.on_request or self.by.maintains(branch)
            self._maintained[branch.id] = known
        return known

    def depositors(self, branch: Branch) -> list[Depositor]:
        """Return those as which it writes in a branch. A file is only ever a maintainer's."""
        if (known := self._depositors.get(branch.id)) is None:
            is_not = self.manner.from_file or (
                self.maintains(branch) and not self.manner.as_depositor
            )
            known = self._depositors[branch.id] = [] if is_not else self.by.depositors_in(branch)
        return known

    def has_part_in(self, branch: Branch) -> bool:
        return self.maintains(branch) or bool(self.depositors(branch))

    def depositor_for(self, urn: str, branch: Branch, old: Record | None) -> Depositor | None:
        """Return the depositor as which it writes a name, or None for a maintainer, or refuse."""
        depositors = self.depositors(branch)
        if depositors and (found := depositor_among(depositors, old)):
            return found
        if self.maintains(branch):
            return None
        if not depositors:
            raise not_maintained(urn, branch)
        if repository := depositor_among(depositors, None):
            message = f"{urn} was not created by “{repository}”, which changes only its own names."
        else:
            message = f"{urn} is not recorded, and the archive “{depositors[0]}” creates no names."
        raise BadRow("not-yours", message)


def not_maintained(urn: str, branch: Branch) -> BadRow:
    return BadRow(
        "not-yours",
        f"{urn} lies in the branch {branch}, which you do not maintain or deposit in.",
    )
