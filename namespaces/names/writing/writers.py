"""Decide as whom an actor writes a name: as a maintainer, as a depositor, or not at all."""

from functools import cached_property

from namespaces.models import Branch, Depositor
from namespaces.rights import Actor

from .deposits import depositor_among
from .outcomes import WriteOptions
from .problems import BadRow
from .storage import Record


class Writer:
    """What rights.py says of one actor, asked once for each branch."""

    def __init__(self, by: Actor, options: WriteOptions) -> None:
        self.by, self.options = by, options
        self._maintained: dict[int, bool] = {}
        self._depositors: dict[int, list[Depositor]] = {}

    def maintains(self, branch: Branch) -> bool:
        if (known := self._maintained.get(branch.id)) is None:
            known = self.options.on_request or self.by.maintains(branch)
            self._maintained[branch.id] = known
        return known

    def depositors(self, branch: Branch) -> list[Depositor]:
        """Return those as which it writes in a branch. A file is only ever a maintainer's."""
        if (known := self._depositors.get(branch.id)) is None:
            is_not = self.options.from_file or (
                self.maintains(branch) and not self.options.as_depositor
            )
            known = self._depositors[branch.id] = [] if is_not else self.by.depositors_in(branch)
        return known

    def has_part_in(self, branch: Branch) -> bool:
        return self.maintains(branch) or bool(self.depositors(branch))

    def depositor_for(self, urn: str, branch: Branch, old: Record | None) -> Depositor | None:
        """Return as whom it writes a name in a branch where it has a part. None is a maintainer."""
        depositors = self.depositors(branch)
        if depositors and (found := depositor_among(depositors, old)):
            return found
        if not depositors or (old is None and self.maintains(branch)):
            return None
        if repository := depositor_among(depositors, None):
            message = f"{urn} is not a name of “{repository}”, which changes only its own."
            if not repository.takes_over:
                message += " A maintainer can hand it names, on the depositor’s page."
        else:
            message = f"{urn} is not recorded, and the archive “{depositors[0]}” creates no names."
        raise BadRow("not-yours", message)

    def refusal(self, urn: str, branch: Branch) -> BadRow:
        """Return why it writes nothing in a branch where it has no part."""
        if stopped := self._stopped.get(branch.pk):
            return BadRow("not-yours", f"The maintainers of {branch} have stopped “{stopped}”.")
        message = f"{urn} lies in the branch {branch}, which you do not maintain or deposit in."
        return BadRow("not-yours", message)

    @cached_property
    def _stopped(self) -> dict[int, Depositor]:
        stopped = self.by.account.depositors.filter(is_active=False) if self.by.account else ()
        return {each.branch_id: each for each in stopped}
