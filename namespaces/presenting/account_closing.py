"""What closing an account would do, for its owner and for a registrar to confirm."""

from typing import Any

from namespaces.people.closing_accounts import kept_only_by, why_not_closable
from namespaces.workflow.requests.coauthors import next_author
from registry.accounts.models import Account


def closing_context(account: Account) -> dict[str, Any]:
    return {
        "account": account,
        "obstacle": why_not_closable(account),
        "orphans": kept_only_by(account),
        "open_requests": [each for each in account.requests.open() if not next_author(each)],
    }
