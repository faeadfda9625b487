"""Decide in which role an actor writes a name: as a maintainer, as a depositor, or not at all.

One account can maintain a branch and also write for several depositors. The Actor says which roles
the account has. This module picks one role for each name, in this order:

1. A maintainer writes as a maintainer, unless the write has the option `as_depositor` and they have
   a depositor in the branch.
2. Otherwise the actor writes as the first of their depositors that may write the name. A repository
   may create names and change its own. An archive may only add its copy's address to a public name.
3. If no depositor may, a maintainer can still create a new name. Any other row is refused.
"""

from functools import cached_property

from namespaces.models import Branch, Depositor
from namespaces.rights import Actor

from .depositor_rights import depositor_among
from .plans import WriteOptions
from .problems import BadRow
from .storage import Record


class Writer:
    """One actor's roles. They are read once for each branch, and not for each row."""

    def __init__(self, by: Actor, options: WriteOptions) -> None:
        self.by = by
        self.options = options
        # Two caches, keyed by the branch's id.
        self._is_maintainer_by_branch: dict[int, bool] = {}
        self._depositors_by_branch: dict[int, list[Depositor]] = {}

    def acts_as_maintainer(self, branch: Branch) -> bool:
        """Return whether the actor has a maintainer's rights for this write.

        With the option `on_request`, anyone has them. Such a write reserves or assigns a name that
        someone has asked the branch for, and the code for requests has checked the rights itself.
        """
        if branch.id not in self._is_maintainer_by_branch:
            has_rights = self.options.on_request or self.by.maintains(branch)
            self._is_maintainer_by_branch[branch.id] = has_rights
        return self._is_maintainer_by_branch[branch.id]

    def depositors(self, branch: Branch) -> list[Depositor]:
        """Return the depositors in whose role the actor may make this write in a branch."""
        if branch.id not in self._depositors_by_branch:
            self._depositors_by_branch[branch.id] = self._read_depositors(branch)
        return self._depositors_by_branch[branch.id]

    def _read_depositors(self, branch: Branch) -> list[Depositor]:
        if self.options.from_file:  # Only maintainers import files.
            return []
        if self.acts_as_maintainer(branch) and not self.options.as_depositor:
            return []
        return self.by.depositors_in(branch)

    def has_part_in(self, branch: Branch) -> bool:
        """Return whether the actor is a maintainer or a depositor of the branch."""
        return self.acts_as_maintainer(branch) or bool(self.depositors(branch))

    def depositor_for(self, urn: str, branch: Branch, old: Record | None) -> Depositor | None:
        """Return the depositor that writes a name, or None for a maintainer, or raise BadRow.

        The caller has checked `has_part_in`. `old` has the name's stored values, or is None for a
        new name.
        """
        depositors = self.depositors(branch)
        if not depositors:  # The actor has a part in the branch, so it is a maintainer.
            return None
        depositor = depositor_among(depositors, old)  # the first that may write this name
        if depositor:
            return depositor
        if old is None and self.acts_as_maintainer(branch):
            return None  # The actor's archives cannot create a name, but a maintainer can.
        # The actor may not write the name. The rest only chooses the message.
        repository = next((each for each in depositors if not each.is_archive), None)
        if repository:
            message = f"{urn} is not a name of “{repository}”, which changes only its own."
            # A repository with the setting `takes_over` gets the maintainers' names just by writing
            # them, so this advice is only for other repositories.
            if not repository.takes_over:
                message += " A maintainer can hand it names, on the depositor’s page."
        else:
            message = f"{urn} is not recorded, and the archive “{depositors[0]}” creates no names."
        raise BadRow("not-yours", message)

    def refusal(self, urn: str, branch: Branch) -> BadRow:
        """Return the error for a branch that the actor neither maintains nor deposits in."""
        stopped = self._stopped_by_branch.get(branch.pk)
        if stopped:
            return BadRow("not-yours", f"The maintainers of {branch} have stopped “{stopped}”.")
        message = f"{urn} lies in the branch {branch}, which you do not maintain or deposit in."
        return BadRow("not-yours", message)

    @cached_property
    def _stopped_by_branch(self) -> dict[int, Depositor]:
        """The actor's depositors that maintainers have stopped, by their branches."""
        if not self.by.account:
            return {}
        stopped = self.by.account.depositors.filter(is_active=False)
        return {depositor.branch_id: depositor for depositor in stopped}
