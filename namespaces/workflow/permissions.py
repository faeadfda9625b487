"""The guards that several actions share. Who may move a request is in moves.py."""

from namespaces.models import Namespace
from namespaces.refusals import NotAllowed
from registry.accounts.models import Account


def require_registrar(account: Account) -> None:
    if not account.is_registrar:
        raise NotAllowed("Only a registrar can do that.")


def require_local(namespace: Namespace) -> None:
    if not namespace.is_local:
        raise NotAllowed(f"“{namespace}” is IANA’s, and only an import changes it.")
