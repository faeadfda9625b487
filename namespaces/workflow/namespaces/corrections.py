"""Correct the wording of a local namespace's current version, under the same number.

A correction is a new Revision with the same version, date and rules. The earlier Revision is kept,
so anyone can see what was changed.

A registrar publishes a correction directly, and a maintainer asks for one through the module
`correction_requests`. Throughout, `base` is the Revision that is being corrected.

A `wording` maps fields to their text, as in {"title": "Ferns", "purpose": "…"}. `changes` has the
same shape, but only the fields that differ from `base`.
"""

from namespaces.locks import registry_lock
from namespaces.models import Action, Draft, Namespace, Revision, Round, Track
from namespaces.refusals import Refused, Stale
from namespaces.rights import require_may_correct, require_registrar
from namespaces.workflow.events import record_on_namespace, require_note
from registry.accounts.models import Account
from urnkit.grammar import Rules
from urnkit.registration import Template, clean_text, lint_template
from urnkit.urn import NidSet

from .versions import FAST_TRACK_NOTICE, republish

ASK_FOR_REASON = "Give the reason for the correction."


def correct(base: Revision, by: Account, wording: dict[str, str], reason: str) -> Revision:
    """Publish a registrar's own correction. `wording` has the new text of some fields."""
    require_registrar(by)
    reason = require_note(reason, ASK_FOR_REASON)
    changes = checked_changes(base, wording)
    with registry_lock():
        namespace = require_still_current(base)
        require_may_correct(namespace, by)
        return publish_correction(base, by, changes, reason)


def checked_changes(base: Revision, wording: dict[str, str]) -> dict[str, str]:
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


def require_still_current(base: Revision) -> Namespace:
    """Return the namespace, read afresh, unless another text has been published since."""
    namespace = base.namespace
    namespace.refresh_from_db()
    if namespace.current_id != base.pk:
        raise Stale(
            "Another text has just been published, so nothing was done. Check yours against it, "
            "then send it again."
        )
    return namespace


def publish_correction(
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
