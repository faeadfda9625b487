"""Find the warnings on a draft that its author has not been shown.

An author may submit a draft that has warnings, but must see them first. Each warning has a key,
which is a short hash. A page that shows warnings sends their keys back with its form. So even if
the page is out of date, only the warnings that were really on it count as seen.
"""

import hashlib
from collections.abc import Collection, Iterable

from namespaces.models import Action, Request
from namespaces.refusals import Refused
from registry.accounts.models import Account
from urnkit.urn import Finding


class UnseenWarnings(Refused):
    """The draft was not submitted, because its author has not seen all of its warnings."""


def warning_keys(findings: Iterable[Finding]) -> list[str]:
    return [_key(finding) for finding in findings if not finding.is_error]


def unseen_warnings(
    request: Request, by: Account, findings: Iterable[Finding], seen: Collection[str]
) -> list[Finding]:
    """Return the warnings whose keys are not in `seen`.

    If this person submitted the latest round, that round's warnings count as seen too.
    """
    known = set(seen)
    last = request.latest_round
    if last and request.events.filter(action=Action.SUBMIT, round=last, actor=by).exists():
        known.update(warning_keys(Finding(**each) for each in last.findings))
    return [each for each in findings if not each.is_error and _key(each) not in known]


def _key(finding: Finding) -> str:
    # The line number is left out, so that a warning keeps its key when lines are added above it.
    identity = ascii((finding.code, finding.field, finding.message, finding.example))
    return hashlib.sha256(identity.encode()).hexdigest()[:16]
