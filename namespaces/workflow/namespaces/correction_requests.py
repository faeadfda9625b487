"""Let a maintainer ask for a correction, and a registrar approve or decline it.

A correction rewords a namespace's current version, under the same number. The request for one is a
CorrectionRequest, called `asked` below. `base` is the Revision that is to be corrected.

A `wording` maps fields to their text, as in {"title": "Ferns", "purpose": "…"}. `changes` has the
same shape, but only the fields that differ from `base`.
"""

from namespaces.locks import registry_lock
from namespaces.models import CorrectionRequest, Revision
from namespaces.refusals import NotAllowed, Refused, Stale
from namespaces.rights import maintains_namespace, require_may_correct, require_registrar
from namespaces.workflow.events import require_note
from registry.accounts.models import Account, Role
from registry.outbox.compose import write_to
from urnkit.registration import LABELS

from .corrections import ASK_FOR_REASON, checked_changes, publish_correction, require_still_current

Outcome = CorrectionRequest.Outcome


def ask_correction(
    base: Revision, by: Account, wording: dict[str, str], reason: str
) -> CorrectionRequest:
    """Store a maintainer's request for a correction, and mail the registrars."""
    require_may_correct(base.namespace, by)
    reason = require_note(reason, ASK_FOR_REASON)
    changes = checked_changes(base, wording)
    with registry_lock(changes_index=False):
        namespace = require_still_current(base)
        require_may_correct(namespace, by)
        if not maintains_namespace(by, namespace):
            raise NotAllowed(f"Only a maintainer of “{namespace}” can ask for a correction.")
        if namespace.correction_requests.open().exists():
            raise Refused(
                f"Another correction of “{namespace}” is waiting for the registrars. Wait for "
                "their answer, or cancel it."
            )
        asked = namespace.correction_requests.create(
            base=base, changes=changes, reason=reason, applicant=by
        )
        _mail_about(asked, by)
        return asked


def approve_correction(asked: CorrectionRequest, by: Account, answer: str = "") -> Revision:
    """Publish what was asked for, with the maintainer's reason."""
    require_registrar(by)
    answer = require_note(answer)  # Without a second argument, this accepts an empty answer.
    base = _require_publishable(asked)
    changes = checked_changes(base, asked.changes)
    with registry_lock():
        # The checks above ran without the lock, so read the namespace and the request again.
        is_same_base = _require_publishable(asked) == base
        is_still_asked_for = changes.items() <= asked.changes.items()  # a subset
        if not (is_same_base and is_still_asked_for):
            raise Stale("The text has just changed, so nothing was done. Read it again.")
        correction = publish_correction(base, by, changes, asked.reason, unmailed=asked.applicant)
        close_correction(asked, by, Outcome.APPROVED, answer)
        return correction


def _require_publishable(asked: CorrectionRequest) -> Revision:
    """Return the revision that the request would correct now, or refuse."""
    _require_open(asked)
    if obstacle := why_not_publishable(asked):
        raise Refused(f"{obstacle} The request can only be declined.")
    return asked.namespace.current or asked.base


def _require_open(asked: CorrectionRequest) -> None:
    if not CorrectionRequest.objects.filter(pk=asked.pk).exists():
        raise Stale("Whoever asked for this correction has closed their account, so it is gone.")
    asked.refresh_from_db()
    asked.namespace.refresh_from_db()
    if not asked.is_open:
        raise Stale(f"This request has already been {asked.get_outcome_display().lower()}.")


def why_not_publishable(asked: CorrectionRequest) -> str:
    """Return why an open request for a correction can no longer be approved, or ""."""
    namespace = asked.namespace
    if not maintains_namespace(asked.applicant, namespace):
        return f"{asked.applicant} no longer maintains “{namespace}”."
    current = namespace.current or asked.base
    # Words that were true of one version may be false of the next, even in an unchanged field.
    if current.version != asked.base.version:
        return (
            f"It corrects version {asked.base.version}, and version {current.version} has been "
            "published since."
        )
    then, now = asked.base.wording(), current.wording()
    changed = [LABELS.get(key, "Title") for key in asked.changes if then[key] != now[key]]
    if changed:
        return f"Since it was asked for, another text was published for: {', '.join(changed)}."
    return ""


def decline_correction(asked: CorrectionRequest, by: Account, answer: str) -> None:
    with registry_lock(changes_index=False):
        require_registrar(by)
        _require_open(asked)
        answer = require_note(answer, "Tell the maintainer why it is declined.")
        close_correction(asked, by, Outcome.DECLINED, answer)


def cancel_correction(asked: CorrectionRequest, by: Account, answer: str = "") -> None:
    with registry_lock(changes_index=False):
        if not maintains_namespace(by, asked.namespace):
            raise NotAllowed(f"Only a maintainer of “{asked.namespace}” can cancel this.")
        _require_open(asked)
        close_correction(asked, by, Outcome.CANCELLED, require_note(answer))


def close_correction(asked: CorrectionRequest, by: Account, outcome: str, answer: str) -> None:
    """Record the outcome, and mail it. The caller holds the lock, and has checked who acts."""
    asked.outcome = outcome
    asked.answer = answer
    asked.save(update_fields=["outcome", "answer"])
    _mail_about(asked, by)


def _mail_about(asked: CorrectionRequest, by: Account) -> None:
    """Mail the applicant, and also the registrars if the request is new or has been cancelled.

    The person who acted gets no mail.
    """
    readers = {asked.applicant}
    if asked.outcome in (Outcome.OPEN, Outcome.CANCELLED):
        readers.update(Account.objects.with_role(Role.REGISTRAR))
    write_to(readers - {by}, str(asked), "mail/correction.txt", {"asked": asked, "by": by})
