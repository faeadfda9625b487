"""Decide in which role an actor writes a name: as a maintainer, as a depositor, or not at all.

A depositor is a repository, which creates names and changes its own, or an archive, which only adds
the addresses of its copies. One account can maintain a branch and also write for several
depositors. `rights` says which roles it has. This module picks the role for each name, and makes
the error message if none fits.
"""

from functools import cached_property

from namespaces.models import Branch, Depositor
from namespaces.rights import Actor

from .deposits import depositor_among
from .outcomes import WriteOptions
from .problems import BadRow
from .storage import Record


class Writer:
    """One actor's roles. They are read once for each branch, and not for each row."""

    def __init__(self, by: Actor, options: WriteOptions) -> None:
        self.by = by
        self.options = options
        self._maintained: dict[int, bool] = {}
        self._depositors: dict[int, list[Depositor]] = {}

    def maintains(self, branch: Branch) -> bool:
        """Return whether the actor maintains a branch, or is writing a name that was requested."""
        if branch.id not in self._maintained:
            self._maintained[branch.id] = self.options.on_request or self.by.maintains(branch)
        return self._maintained[branch.id]

    def depositors(self, branch: Branch) -> list[Depositor]:
        """Return the depositors in whose role the actor may make this write in a branch."""
        if branch.id not in self._depositors:
            self._depositors[branch.id] = self._read_depositors(branch)
        return self._depositors[branch.id]

    def _read_depositors(self, branch: Branch) -> list[Depositor]:
        if self.options.from_file:  # Only maintainers import files.
            return []
        if self.maintains(branch) and not self.options.as_depositor:
            return []
        return self.by.depositors_in(branch)

    def has_part_in(self, branch: Branch) -> bool:
        """Return whether the actor is a maintainer or a depositor of the branch."""
        return self.maintains(branch) or bool(self.depositors(branch))

    def depositor_for(self, urn: str, branch: Branch, old: Record | None) -> Depositor | None:
        """Return the depositor that writes a name, or None for a maintainer, or raise BadRow.

        The caller has checked `has_part_in`. `old` has the name's stored values, or is None for a
        new name.
        """
        depositors = self.depositors(branch)
        if not depositors:
            return None
        if depositor := depositor_among(depositors, old):
            return depositor
        if old is None and self.maintains(branch):
            return None  # The actor's archives cannot create a name, but a maintainer can.
        # The row is refused. The message depends on whether any of the depositors is a repository,
        # which is the only kind that could create a name.
        if repository := depositor_among(depositors, old=None):
            message = f"{urn} is not a name of “{repository}”, which changes only its own."
            if not repository.takes_over:
                message += " A maintainer can hand it names, on the depositor’s page."
        else:
            message = f"{urn} is not recorded, and the archive “{depositors[0]}” creates no names."
        raise BadRow("not-yours", message)

    def refusal(self, urn: str, branch: Branch) -> BadRow:
        """Return the error for a branch that the actor neither maintains nor deposits in."""
        if stopped := self._stopped.get(branch.pk):
            return BadRow("not-yours", f"The maintainers of {branch} have stopped “{stopped}”.")
        message = f"{urn} lies in the branch {branch}, which you do not maintain or deposit in."
        return BadRow("not-yours", message)

    @cached_property
    def _stopped(self) -> dict[int, Depositor]:
        """The actor's depositors that maintainers have stopped, by their branches."""
        if not self.by.account:
            return {}
        stopped = self.by.account.depositors.filter(is_active=False)
        return {depositor.branch_id: depositor for depositor in stopped}
