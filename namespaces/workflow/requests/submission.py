"""Submit a draft as a request's next round, or withdraw the request.

A rival is another open request for the same NID. The `base` of a revision's draft is the published
version from which the draft started.
"""

from collections import Counter
from collections.abc import Collection
from typing import Any

from namespaces.models import Action, Draft, Event, Kind, Request, Round, State, Track
from namespaces.refusals import Refused, Stale
from namespaces.workflow.events import checked_note, record_move
from registry.accounts.models import Account
from registry.jobs.running import NO_PROGRESS, Progress
from urnkit.urn import Finding, has_errors

from .drafts import require_can_revise
from .findings import draft_findings, draft_rules, draft_template, nid_errors_under_lock
from .moves import locked_move, require
from .seen_warnings import UnseenWarnings, unseen_warnings
from .taken_down_text import redacted_text_errors, require_no_withheld_round

NOT_READY = "The template is not ready to submit."
MOST_CONTEST_NOTICES = 2  # how often one request is told that it has a new rival


def submit(
    request: Request,
    by: Account,
    note: str = "",
    progress: Progress = NO_PROGRESS,
    *,
    edition: int | None = None,
    seen_warnings: Collection[str] | None = None,
) -> Round:
    """Freeze the draft as the next round, with `note` as its cover note.

    If the draft is the same as the round that is under review, no round is added, and a new note
    becomes a comment.

    The last two arguments say what the author's page showed. `edition` is the draft's count of
    saves, and Stale is raised if it has gone up. `seen_warnings` holds the keys of the warnings,
    and UnseenWarnings is raised if the draft has any others.
    """
    require(by, Action.SUBMIT, request)
    note = checked_note(note)
    draft = Draft.objects.get(request=request)
    if edition not in (None, draft.edition):
        raise Stale("The draft has changed since you sent it, so it was not submitted.")
    _require_current_base(draft, by)
    # Checking a grammar can take seconds, so it is done before the lock is taken.
    findings = draft_findings(draft, by, progress)
    if has_errors(findings):
        raise Refused(NOT_READY, findings)
    content = _content(draft)

    with locked_move(Action.SUBMIT, request, by):
        draft = Draft.objects.get(request=request)
        if _content(draft) != content:
            raise Stale("The draft changed while it was being checked. Read it and submit again.")
        # Clear the draft's cover note, now that it is being sent. If someone has saved a different
        # note meanwhile, it stays for the next round.
        Draft.objects.filter(request=request, cover_note=note).update(cover_note="")
        if _repeats_latest_round(request, content):
            if note and not request.round.comments.filter(author=by, text=note).exists():
                record_move(request, Action.COMMENT, by, note)
            return request.round
        _check_under_lock(draft, by, content["nid"])
        if seen_warnings is not None and unseen_warnings(request, by, findings, seen_warnings):
            raise UnseenWarnings("Read the warnings before you submit.", findings)

        known_rivals = set(request.rivals())
        _add_round(request, by, content, findings)
        record_move(request, Action.SUBMIT, by, note)
        announce_rivals(request, known_rivals)
        return request.round


def _require_current_base(draft: Draft, by: Account) -> None:
    """Refuse a revision that this person may not make, or that started from an older version."""
    namespace = draft.request.revises
    if namespace is None:
        return
    require_can_revise(namespace, by, draft.request)
    base = draft.base
    current = namespace.current
    if base is None or current is None:
        return
    if base.version != current.version:
        raise Refused(
            f"This draft started from version {base.version}, and version {current.version} has "
            "been published since. Download your text, discard the draft, and start again from "
            "the current version."
        )


def _content(draft: Draft) -> dict[str, Any]:
    """Return the columns of the round that this draft would become."""
    rules, _ = draft_rules(draft)
    template = draft_template(draft)
    # A new informal namespace gets its NID, such as urn-9, only when it is registered.
    awaits_number = draft.kind == Kind.INFORMAL and not draft.request.revises_id
    return template.texts() | {
        "nid": "" if awaits_number else template.nid,
        "version": template.version,
        "title": draft.title,
        "kind": draft.kind,
        "track": draft.track,
        "body": draft.body if draft.track == Track.FAST else None,
        "rules": rules.as_dict() if rules else {},
    }


def _repeats_latest_round(request: Request, content: dict[str, Any]) -> bool:
    """Return whether the round under review already has exactly this content.

    Return False if a new round is needed all the same: the request is not under review, or its
    registrant no longer maintains the namespace (`is_orphaned`) and a new round replaces them.
    """
    if request.state in (State.DRAFT, State.CHANGES_REQUESTED) or request.is_orphaned:
        return False
    return all(getattr(request.round, key) == value for key, value in content.items())


def _check_under_lock(draft: Draft, by: Account, nid: str) -> None:
    """Make the checks whose answer someone else could change until the lock is taken."""
    _require_current_base(draft, by)
    require_no_withheld_round(draft)
    if errors := redacted_text_errors(draft):
        raise Refused(NOT_READY, errors)
    is_new_formal = draft.kind == Kind.FORMAL and not draft.request.revises
    if is_new_formal and (errors := nid_errors_under_lock(nid)):
        raise Refused(NOT_READY, errors)


def _add_round(
    request: Request, by: Account, content: dict[str, Any], findings: list[Finding]
) -> None:
    """Store the next round, and copy its facts to the request, which `record_move` then saves."""
    request.latest_round = request.rounds.create(
        number=request.rounds.count() + 1,
        findings=[finding.as_dict() for finding in findings],
        **content,
    )
    for key in ("nid", "title", "kind", "track", "body"):
        setattr(request, key, content[key])
    if request.is_orphaned:  # Its registrant no longer maintains the namespace that it revises.
        request.owner = by
    request.submitted = request.submitted or request.round.submitted


def announce_rivals(request: Request, known: set[Request]) -> None:
    """Post a notice on this request and on each new rival, saying that they want the same NID.

    Rivals in `known` have been announced before. All the requests stay open (RFC 8141 §6.2).
    """
    rivals = [rival for rival in request.rivals().order_by("pk") if rival not in known]
    if not rivals:
        return
    others = f", and so do {len(rivals) - 1} more" if len(rivals) > 1 else ""
    notice = "Request {} asks for “{}” too{}. Please agree who will use it."
    record_move(
        request, Action.CONTEST, None, detail=notice.format(rivals[0].pk, request.nid, others)
    )
    # Each rival gets only a few notices. Otherwise n requests for one NID would send n² mails.
    told = Event.objects.filter(request__in=rivals, action=Action.CONTEST)
    times_told = Counter(told.values_list("request", flat=True))
    for rival in rivals:
        if times_told[rival.pk] < MOST_CONTEST_NOTICES:
            record_move(
                rival, Action.CONTEST, None, detail=notice.format(request.pk, request.nid, "")
            )


def withdraw(request: Request, by: Account, note: str = "", *, seen: str | None = None) -> None:
    with locked_move(Action.WITHDRAW, request, by, seen):
        record_move(request, Action.WITHDRAW, by, note)
