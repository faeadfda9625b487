"""What closing an account would do, for its owner and for a registrar to confirm."""

from typing import Any

from namespaces import workflow
from registry.accounts.models import Account


def closing_context(account: Account) -> dict[str, Any]:
    return {
        "account": account,
        "obstacle": workflow.why_not_closable(account),
        "orphans": workflow.kept_only_by(account),
        "open_requests": account.requests.open(),
    }
