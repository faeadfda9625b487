"""Correct the wording of a local namespace's current version, under the same number.

A correction is a new Revision with the same version, date and rules. The earlier Revision is kept,
so anyone can see what was changed.

A registrar publishes a correction directly. A maintainer asks for one with a CorrectionRequest,
called `asked` below, which a registrar approves or declines. Throughout, `base` is the Revision
that is being corrected.

A `wording` maps fields to their text, as in {"title": "Ferns", "purpose": "…"}. `changes` has the
same shape, but only the fields that differ from `base`.
"""

from namespaces.locks import registry_lock
from namespaces.models import Action, CorrectionRequest, Draft, Namespace, Revision, Round, Track
from namespaces.refusals import NotAllowed, Refused, Stale
from namespaces.rights import maintains_namespace, require_may_correct, require_registrar
from namespaces.workflow.events import record_on_namespace, require_note
from registry.accounts.models import Account, Role
from registry.outbox.compose import write_to
from urnkit.grammar import Rules
from urnkit.registration import LABELS, Template, clean_text, lint_template
from urnkit.urn import NidSet

from .versions import FAST_TRACK_NOTICE, republish

Outcome = CorrectionRequest.Outcome
ASK_FOR_REASON = "Give the reason for the correction."


def correct(base: Revision, by: Account, wording: dict[str, str], reason: str) -> Revision:
    """Publish a registrar's own correction. `wording` has the new text of some fields."""
    require_registrar(by)
    reason = require_note(reason, ASK_FOR_REASON)
    changes = _checked_changes(base, wording)
    with registry_lock():
        require_may_correct(_require_still_current(base), by)
        return _publish(base, by, changes, reason)


def ask_correction(
    base: Revision, by: Account, wording: dict[str, str], reason: str
) -> CorrectionRequest:
    """Store a maintainer's request for a correction, and mail the registrars."""
    require_may_correct(base.namespace, by)
    reason = require_note(reason, ASK_FOR_REASON)
    changes = _checked_changes(base, wording)
    with registry_lock(changes_index=False):
        namespace = _require_still_current(base)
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
    changes = _checked_changes(base, asked.changes)
    with registry_lock():
        # The checks above ran without the lock, so read the namespace and the request again.
        is_same_base = _require_publishable(asked) == base
        is_still_asked_for = changes.items() <= asked.changes.items()  # a subset
        if not (is_same_base and is_still_asked_for):
            raise Stale("The text has just changed, so nothing was done. Read it again.")
        correction = _publish(base, by, changes, asked.reason, unmailed=asked.applicant)
        close_correction(asked, by, Outcome.APPROVED, answer)
        return correction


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
    """Record the outcome, and mail it. The caller holds the lock, and has checked the right."""
    asked.outcome = outcome
    asked.answer = answer
    asked.save(update_fields=["outcome", "answer"])
    _mail_about(asked, by)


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


def corrected_since(accepted: Round, namespace: Namespace) -> dict[str, str]:
    """Return the corrections that were published after the `accepted` round was submitted.

    That round is about to become the next version. It still has the old words, so publishing it
    unaltered would undo those corrections. Fields that the round itself rewrites are left out.
    """
    current = namespace.current
    if current is None:
        return {}
    before = namespace.wording_at(current.version, accepted.submitted) or current
    corrected = _untouched_changes(before, current, accepted)
    if Rules.from_dict(accepted.rules).abnf != Rules.from_dict(current.rules).abnf:
        # The corrected Syntax was checked against the old grammar, and may not fit the new one.
        corrected.pop("syntax", None)
    return corrected


def _untouched_changes(old: Revision, new: Revision, copy: Round | Draft) -> dict[str, str]:
    """Return the changes from `old` to `new` that can be carried over to `copy`.

    `copy` is a draft or round that started from `old`. A field that its authors have edited since
    is left out.
    """
    before = old.wording()
    in_copy = copy.wording()
    return {
        key: text
        for key, text in new.wording().items()
        # Revision Information is about one version, so the next does not inherit it.
        if key != "revision_information" and text != before[key] and in_copy[key] == before[key]
    }


def _checked_changes(base: Revision, wording: dict[str, str]) -> dict[str, str]:
    """Return the fields of `wording` that differ from `base`. Refuse if one has an error.

    Checking a grammar is slow, so call this before taking the lock.
    """
    before = base.wording()
    if wording.get("registrant"):
        wording = wording | {"registrant": _with_notice(wording["registrant"], base.registrant)}
    changes = {key: text for key, text in wording.items() if text != clean_text(before[key])}
    if not changes:
        raise Refused("Nothing differs from the text that is published. Change a field first.")
    template = Template.from_texts(
        before | changes, nid=base.namespace.nid, version=base.version, date=base.date
    )
    findings = lint_template(
        template,
        kind=base.namespace.kind,
        is_revision=base.version > 1,
        fast_track=base.round is not None and base.round.track == Track.FAST,
        registered=NidSet(()),
        rules=Rules.from_dict(base.rules),
    )
    # Only errors in the changed fields count. An old error elsewhere must not stop someone from
    # correcting a contact address, say.
    errors = [finding for finding in findings if finding.is_error and finding.field in changes]
    if errors:
        message = errors[0].message
        if errors[0].code == "syntax-disagrees":
            message += " A correction cannot change the rules: that takes a revision."
        raise Refused(message, errors, errors[0].field or "")
    return changes


def _with_notice(registrant: str, published: str) -> str:
    """Return the corrected Registrant field, with FAST_TRACK_NOTICE put back if it was removed.

    RFC 8141 asks for that notice if a standards body registered the namespace on the fast track.
    """
    notices = [line for line in published.splitlines() if line.startswith(FAST_TRACK_NOTICE)]
    if not notices or FAST_TRACK_NOTICE in registrant:
        return registrant
    return f"{registrant}\n\n{notices[-1]}"


def _require_still_current(base: Revision) -> Namespace:
    """Return the namespace, read afresh, unless another text has been published since."""
    namespace = base.namespace
    namespace.refresh_from_db()
    if namespace.current_id != base.pk:
        raise Stale(
            "Another text has just been published, so nothing was done. Check yours against it, "
            "then send it again."
        )
    return namespace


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


def _publish(
    base: Revision,
    by: Account,
    changes: dict[str, str],
    reason: str,
    unmailed: Account | None = None,
) -> Revision:
    """Publish the correction, and mail the maintainers apart from `unmailed`."""
    namespace = base.namespace
    if "title" in changes:
        namespace.title = changes["title"]
        namespace.save(update_fields=["title"])
    correction = republish(base, reason=reason, **changes)
    for draft in Draft.objects.select_for_update().filter(base=base):
        # Copy the correction into each draft of a revision, which would otherwise undo it.
        vars(draft).update(_untouched_changes(base, correction, draft))
        draft.base = correction
        # `edition` counts the draft's saves, and `tab` is the browser tab that made the last one.
        # Change both, so a page that shows the old draft cannot silently overwrite the correction.
        draft.edition += 1
        draft.tab = None
        draft.save()
    detail = f"Version {correction.version}: {reason}"
    record_on_namespace(namespace, Action.CORRECT, by, detail, unmailed=unmailed)
    return correction


def _mail_about(asked: CorrectionRequest, by: Account) -> None:
    """Mail the applicant, and also the registrars if the request is new or has been cancelled.

    The person who acted gets no mail.
    """
    readers = {asked.applicant}
    if asked.outcome in (Outcome.OPEN, Outcome.CANCELLED):
        readers.update(Account.objects.with_role(Role.REGISTRAR))
    write_to(readers - {by}, str(asked), "mail/correction.txt", {"asked": asked, "by": by})
