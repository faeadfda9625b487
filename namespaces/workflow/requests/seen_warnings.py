"""Tell which of a draft's warnings its author has not been shown.

A page that shows warnings sends their keys back. So a page that is stale, or a button that is
pressed twice, vouches only for the warnings that were on it.
"""

import hashlib
from collections.abc import Collection, Iterable

from namespaces.models import Action, Request
from namespaces.refusals import Refused
from registry.accounts.models import Account
from urnkit.urn import Finding


class UnseenWarnings(Refused):
    """Nothing was submitted, since its author has yet to see some of the warnings in `findings`."""


def warning_keys(findings: Iterable[Finding]) -> list[str]:
    return [_key(finding) for finding in findings if not finding.is_error]


def unseen_warnings(
    request: Request, by: Account, findings: Iterable[Finding], seen: Collection[str]
) -> list[Finding]:
    """Return the warnings that are not in `seen`, nor on a round that this person submitted."""
    known = set(seen)
    last = request.latest_round
    if last and request.events.filter(action=Action.SUBMIT, round=last, actor=by).exists():
        known.update(warning_keys(Finding(**each) for each in last.findings))
    return [each for each in findings if not each.is_error and _key(each) not in known]


def _key(finding: Finding) -> str:
    # The line is left out, since an edit above a warning does not make it a new one.
    identity = ascii((finding.code, finding.field, finding.message, finding.example))
    return hashlib.sha256(identity.encode()).hexdigest()[:16]
