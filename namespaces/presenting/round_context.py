"""All that is shown of one round, on the public page and in admin alike."""

from typing import Any

from namespaces.grammar import Rules
from namespaces.models import Action, Request, Revision, Round
from namespaces.workflow import why_stuck
from namespaces.workflow.findings import current_findings

from .changed_fields import changed_fields
from .paging_by_size import EVENT_SIZE, first_keys

MOST_RIVALS = 20
TIMELINE_CHARACTERS = 200_000


def round_context(req: Request, shown: Round, before_event: str = "") -> dict[str, Any]:
    """Return the template context that shows one round, with a page of the request's timeline."""
    is_latest = shown.pk == req.latest_round_id
    context: dict[str, Any] = {
        "req": req,
        "round": shown,
        "is_latest": is_latest,
        "round_numbers": range(1, req.round.number + 1),
        **timeline(req, int(before_event[:18]) if before_event.isdecimal() else None),
        "stuck": why_stuck(req),
        "positions": shown.positions.select_related("expert"),
        "rivals": req.rivals()[:MOST_RIVALS],
        "has_report": req.events.filter(action=Action.REPORT, round=shown).exists(),
    }
    if shown.withheld:
        return context
    if before := _predecessor(req, shown):
        name = (
            f"round {before.number}" if isinstance(before, Round) else f"version {before.version}"
        )
        context |= {"compared_with": name, "changes": changed_fields(before, shown)}
    # An expert who has been away must still see all that a revision changes.
    if isinstance(before, Round) and (base := _base_version(req, shown)):
        context |= {"base": base, "changes_from_base": changed_fields(base, shown)}
    return context | {
        "template": shown.template,
        "rules": Rules.from_dict(shown.rules),
        "findings": current_findings(req) if is_latest else shown.findings,
    }


def timeline(req: Request, before: int | None) -> dict[str, Any]:
    """Return the latest events that fit a page, of all or of those `before` a given one."""
    events = req.events.all() if before is None else req.events.filter(pk__lt=before)
    keys, has_earlier = first_keys(events.reverse(), EVENT_SIZE, TIMELINE_CHARACTERS)
    return {
        "events": events.for_timeline().filter(pk__in=keys),
        "earlier_than": keys[-1] if has_earlier else None,
        "has_later": before is not None,
    }


def _predecessor(req: Request, shown: Round) -> Round | Revision | None:
    earlier = req.rounds.filter(number__lt=shown.number, withheld=False).last()
    return earlier or _base_version(req, shown)


def _base_version(req: Request, shown: Round) -> Revision | None:
    if req.revises is None:
        return None
    return req.revises.revisions.served().filter(version=shown.version - 1).first()
