"""Let a registrar withhold a whole comment or round, such as one that is abusive.

Its text stays in the database, but is served to nobody, and unsent mail that quotes it is dropped.
To destroy words, or to remove them from a published version, see `redaction`.
"""

from django.db.models import Q

from namespaces.locks import registry_lock
from namespaces.models import Action, Comment, Event, Round, State
from namespaces.refusals import NotAllowed, Refused, Stale
from namespaces.rights import Actor, may_take_down, require_registrar
from namespaces.workflow.events import record_move, require_note
from namespaces.workflow.mail import drop_queued_mail
from registry.accounts.models import Account

ASK_FOR_REASON = "Give the reason for withholding this, without repeating it."


def withhold_comment(comment: Comment, by: Account, reason: str) -> None:
    with registry_lock():
        require_registrar(by)
        if not may_take_down(Actor(by), comment):
            raise NotAllowed("You have a part in this request, so another registrar must do that.")
        reason = require_note(reason, ASK_FOR_REASON)
        if not Comment.objects.filter(pk=comment.pk, withheld=False).update(withheld=True):
            raise Stale("This comment has already been withheld.")
        drop_queued_mail(Event.objects.get(comment=comment))
        detail = f"A comment on round {comment.round.number}."
        record_move(comment.round.request, Action.WITHHOLD, by, reason, detail=detail)


def why_not_withhold(round: Round) -> str:
    """Return why a round cannot be withheld, or "". A published version must stay readable."""
    published = round.revisions.served().first()
    if published is None:
        return ""
    return (
        f"This round was published as version {published.version} of “{published.namespace}”, "
        "which is served for good. So it cannot be withheld. Redact the words at fault instead."
    )


def withhold_round(round: Round, by: Account, reason: str) -> None:
    with registry_lock():
        require_registrar(by)
        if obstacle := why_not_withhold(round):
            raise Refused(obstacle)
        reason = require_note(reason, ASK_FOR_REASON)
        if not Round.objects.filter(pk=round.pk, withheld=False).update(withheld=True):
            raise Stale("This round has already been withheld.")
        request = round.request
        request.refresh_from_db()
        submission = request.events.get(round=round, action=Action.SUBMIT)
        # The submission's comment is its cover note. If it has none, the key 0 matches no row.
        cover_note = Comment.objects.filter(pk=submission.comment_id or 0)
        cover_note.update(withheld=True)
        drop_queued_mail(submission)
        # Comments that quote the round or suggest a wording repeat its text, so drop their mail.
        repeats_round = Q(comment__quote__gt="") | Q(comment__suggestion__isnull=False)
        for quoting in request.events.filter(repeats_round, round=round):
            drop_queued_mail(quoting)
        record_move(request, Action.WITHHOLD, by, reason, detail=f"Round {round.number}.")
        if request.latest_round_id == round.pk:
            request.title = ""  # It was copied from the withheld round.
            request.save()
            # The experts cannot review a hidden round, so send the request back to its registrant.
            if request.is_open and request.state != State.CHANGES_REQUESTED:
                detail = "The round is withheld. Submit a new one without the text at fault."
                record_move(request, Action.SEND_BACK, None, detail=detail)
