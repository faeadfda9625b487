"""All that is shown of one round, on the public page and in admin alike."""

from typing import Any

from namespaces.grammar import Rules
from namespaces.models import Action, Request, Revision, Round
from namespaces.workflow.findings import current_findings

from .changed_fields import changed_fields


def round_context(req: Request, shown: Round) -> dict[str, Any]:
    """Return the template context that shows one round of a request."""
    events = list(req.events.for_timeline())
    is_latest = shown.pk == req.latest_round_id
    context: dict[str, Any] = {
        "req": req,
        "round": shown,
        "is_latest": is_latest,
        "round_numbers": range(1, req.round.number + 1),
        "events": events,
        "positions": shown.positions.select_related("expert"),
        "rivals": req.rivals(),
        "has_report": any((e.action, e.round_id) == (Action.REPORT, shown.pk) for e in events),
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


def _predecessor(req: Request, shown: Round) -> Round | Revision | None:
    earlier = req.rounds.filter(number__lt=shown.number, withheld=False).last()
    return earlier or _base_version(req, shown)


def _base_version(req: Request, shown: Round) -> Revision | None:
    if req.revises is None:
        return None
    return req.revises.revisions.served().filter(version=shown.version - 1).first()
