"""Who may do what. Who may move a request is in workflow/requests/moves.py."""

from dataclasses import dataclass, field

from registry.accounts.models import Account
from registry.accounts.second_factor import lacks_second_factor

from .models import Branch, Namespace
from .refusals import NotAllowed


@dataclass(frozen=True)
class Actor:
    """Whoever acts: a person, a token that acts for one within `limit`, or the OPERATOR.

    Any other with no account is a visitor who has not signed in, and has no rights.
    """

    account: Account | None
    limit: str = ""
    is_operator: bool = field(default=False, kw_only=True)

    @property
    def is_registrar(self) -> bool:
        """Whether it has a registrar's rights, on the same terms as in admin."""
        if self.account is None:
            return self.is_operator
        return self.account.is_registrar and not lacks_second_factor(self.account)

    def maintains(self, branch: Branch) -> bool:
        if self.account is None:
            return self.is_operator
        if branch.taken_back:
            return self.may_take_back(branch)
        return branch.acting_maintainers().filter(pk=self.account.pk).exists()

    def may_take_back(self, branch: Branch) -> bool:
        """Return whether it may take the branch back, or replace its maintainers."""
        if branch.parent:
            return self.maintains(branch.parent)
        return not branch.is_root and self.is_registrar

    def require_maintains(self, branch: Branch) -> None:
        if not self.maintains(branch):
            raise NotAllowed(f"Only a maintainer of {branch} can do that.")

    def require_may_take_back(self, branch: Branch) -> None:
        if not self.may_take_back(branch):
            who = f"a maintainer of {branch.parent}" if branch.parent else "a registrar"
            root = "The root branch has the same maintainers as its namespace."
            raise NotAllowed(root if branch.is_root else f"Only {who} can do that to {branch}.")

    def require_registrar(self) -> None:
        if not self.is_registrar:
            raise NotAllowed("Only a registrar can do that.")


OPERATOR = Actor(None, is_operator=True)  # whoever runs a command on the machine
VISITOR = Actor(None)


def require_registrar(account: Account) -> None:
    if not account.is_registrar:
        raise NotAllowed("Only a registrar can do that.")


def require_local(namespace: Namespace) -> None:
    if not namespace.is_local:
        raise NotAllowed(f"“{namespace}” is IANA’s, and only an import changes it.")
