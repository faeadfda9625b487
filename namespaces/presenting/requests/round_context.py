"""Gather the template context that shows one round, on the public page and in admin alike."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from django.http import QueryDict

from namespaces.models import Action, Position, Request, Round, Stance, State
from namespaces.models.thread import STARTS_THREAD
from namespaces.presenting.discussion.topics import discussion
from namespaces.presenting.paging_by_size import EVENT_SIZE, event_key, first_keys
from namespaces.rights import lacks_approvals
from namespaces.workflow import asked_but_unmet, why_stuck
from namespaces.workflow.requests.findings import current_findings
from namespaces.workflow.requests.next_move import has_next_move
from namespaces.workflow.requests.readiness import why_not_reopen
from registry.accounts.models import Account
from urnkit.grammar import RegisteredNamespace, Unresolvable, Verdict, check_urn, resolve
from urnkit.urn.typed import unwrap

from .comparisons import comparisons
from .progress_bar import stages

MOST_RIVALS = 20  # A rival is another open request for the same NID.
TIMELINE_CHARACTERS = 150_000


def round_context(
    req: Request,
    shown: Round,
    query: QueryDict,
    actions: Collection[Action],
    reader: Account | None,
) -> dict[str, Any]:
    """Return the context that shows one round, with its threads and a page of the timeline.

    The timeline is the list of the request's events. `query` is the page's query string, and
    `actions` are what the reader may do to the request.
    """
    is_latest = shown.pk == req.latest_round_id
    of_round = req.events.for_timeline().filter(round=shown)
    milestones = list(of_round.filter(action__in=(Action.SUBMIT, Action.REPORT)))
    # A position is one expert's stance on a round, such as approving it or objecting to it.
    positions = list(shown.positions.select_related("expert"))
    # The event of the submission, whose comment is the cover note.
    cover = next((event for event in milestones if event.action == Action.SUBMIT), None)
    # The reader's own position is always taken from the latest round, whichever round is shown.
    latest_positions = positions if is_latest else req.round.positions.all()

    threads_context = discussion(req, shown, query, actions)
    if cover and cover.comment_id and not shown.withheld:
        # The timeline skips the comments in this set, because the page shows them elsewhere.
        threads_context["in_threads"].add(cover.comment_id)
    if reader:  # The page's summary lists only a few open threads, so put the reader's own first.
        threads_context["open_threads"].sort(key=lambda each: each.comment.author_id != reader.pk)

    context: dict[str, Any] = {
        "req": req,
        "round": shown,
        "is_latest": is_latest,
        "round_numbers": range(1, req.round.number + 1),
        **timeline(req, event_key(query.get("before", ""))),
        **threads_context,
        **_readers_part(req, actions, reader),
        "stages": stages(req),
        "stuck": why_stuck(req),
        "why_not_reopen": why_not_reopen(req) if req.state == State.REJECTED else None,
        "positions": positions,
        "has_objection": any(each.stance == Stance.OBJECT for each in positions),
        "own_position": _own_position(latest_positions, reader),
        "rivals": req.rivals()[:MOST_RIVALS],
        "has_report": any(event.action == Action.REPORT for event in milestones),
        "cover": cover,
    }
    if shown.withheld:  # A registrar has hidden the round's text.
        return context
    context |= comparisons(req, shown, reader)
    # This is the URN typed into the box for trying the rules. Punctuation at its end is kept, since
    # the reader may be testing exactly that.
    tried = unwrap(query.get("try", ""), ends="")
    # These are the fields in which an expert asked for a change that has not been made as asked.
    # Each is either unchanged, or reworded in some other way.
    unmet = asked_but_unmet(req, shown) if is_latest and req.is_open else []
    return context | {
        "template": shown.template,
        "rules": shown.proposed_rules,
        "unchanged": [each for each in unmet if not each.is_reworded],
        "reworded": [each for each in unmet if each.is_reworded],
        "trial": try_urn(shown, tried) if tried and shown.rules else None,
        "findings": current_findings(req) if is_latest else shown.findings,
    }


def _readers_part(
    req: Request, actions: Collection[Action], reader: Account | None
) -> dict[str, Any]:
    """Return what the page needs to tell this reader whose turn it is."""
    return {
        "is_author": Action.SUBMIT in actions,
        "has_next_move": reader is not None and has_next_move(reader, req),
        "may_register": Action.REGISTER in actions and not lacks_approvals(req),
    }


def _own_position(positions: Iterable[Position], reader: Account | None) -> Position | None:
    if reader is None or not reader.is_expert:
        return None
    return next((each for each in positions if each.expert_id == reader.pk), None)


def timeline(req: Request, before: int | None) -> dict[str, Any]:
    """Return the context for one page of the request's events.

    The page has the latest events that fit. If `before` is the primary key of an event, it has only
    events older than that one.
    """
    events = req.events.all() if before is None else req.events.filter(pk__lt=before)
    keys, has_earlier = first_keys(events.reverse(), EVENT_SIZE, TIMELINE_CHARACTERS)
    return {
        "events": events.for_timeline().filter(pk__in=keys).annotate(starts=STARTS_THREAD),
        "earlier_than": keys[-1] if has_earlier else None,  # `before` for the next older page
        "has_later": before is not None,
    }


class UrnTrial(NamedTuple):
    verdict: Verdict
    url: str = ""  # where it would resolve


def try_urn(shown: Round, text: str) -> UrnTrial:
    """Try a URN, or an NSS alone, against a round's rules as if they were registered."""
    nid = shown.template.nid
    text = text if text[:4].lower() == "urn:" else f"urn:{nid}:{text}"
    entries = {nid.lower(): RegisteredNamespace(nid.lower(), rules=shown.proposed_rules)}
    verdict = check_urn(text, entries)
    with suppress(Unresolvable):
        return UrnTrial(verdict, resolve(text, entries).url)
    return UrnTrial(verdict)
