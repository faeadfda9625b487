"""Take a passage down from everything that belongs to a namespace. Nothing can be added."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import Model, Q, QuerySet
from django.utils import timezone

from namespaces.locks import registry_lock
from namespaces.models import (
    Action,
    ChangeAction,
    Comment,
    Draft,
    Event,
    Kind,
    Namespace,
    Redaction,
    Request,
    Revision,
    Round,
    State,
)
from namespaces.passages import REDACTED, Passage, read_passage
from namespaces.refusals import Refused
from namespaces.rights import require_local, require_registrar
from namespaces.workflow.discussion.quotations import folded, folded_topic
from namespaces.workflow.events import record_move, record_on_namespace, require_note
from namespaces.workflow.mail import drop_queued_mail, queued_mail_about
from namespaces.workflow.namespaces.versions import index_words, publish, record_change
from registry.accounts.models import Account
from registry.outbox.models import Message
from urnkit.grammar import RULE_LABELS, Rules, rules_as_typed
from urnkit.registration import PLACEHOLDER_NID, TEXT_FIELDS, clean_text
from urnkit.urn.limits import TITLE_LENGTH

EXCERPT_MARGIN = 40
_TEMPLATE = ("title", *TEXT_FIELDS)
# Every column in which a person's words can stand. `rules` is handled apart.
TEXT_COLUMNS: dict[type[Model], tuple[str, ...]] = {
    Revision: _TEMPLATE,
    Round: _TEMPLATE,
    Comment: ("text", "quote", "suggestion"),
    Event: ("detail",),
    Draft: (*_TEMPLATE, *(key for key in RULE_LABELS if key != "resolver_kind")),
    Message: ("body",),
    Request: ("title",),
    Namespace: ("title", "status_reason"),
}
_CUT_QUOTATION = re.compile("“[^“”]*…”")


class Occurrence(NamedTuple):
    """One field that holds the passage. `excerpt` is its first occurrence, in context."""

    holder: str
    field: str
    times: int
    excerpt: tuple[str, str, str] | None  # None where the text is private
    stays: bool = False  # the rules in force depend on it


def places_holding(namespace: Namespace, by: Account, words: str) -> list[Occurrence]:
    """Return every place from which `redact` would take these words."""
    passage = _passage(namespace, by, words)
    return [place for row in _rows(namespace) for place in _places(row, passage, namespace)]


def redact(namespace: Namespace, by: Account, words: str, reason: str) -> list[Occurrence]:
    """Replace the words everywhere, publish each changed version anew, and return the places."""
    with registry_lock():
        namespace.refresh_from_db()
        places = places_holding(namespace, by, words)
        reason = require_note(reason, "Give the reason for taking this down.")
        if all(place.stays for place in places):
            raise Refused(why_nothing_changes(places))
        passage = _passage(namespace, by, words)
        for revision in list(namespace.revisions.served().only("namespace")):
            _publish_correction(Revision.objects.get(pk=revision.pk), namespace, passage)
        for request in _requests(namespace).open().exclude(state=State.CHANGES_REQUESTED):
            _send_back_if_its_rules_change(request, passage)
        for row in _rows(namespace):
            if changes := _changes(row, passage, namespace):
                if changes.get("quote") == REDACTED:  # Its mail may hold only a part.
                    drop_queued_mail(Event.objects.get(comment=row))
                type(row)._default_manager.filter(pk=row.pk).update(**changes)
        namespace.refresh_from_db()
        index_words(namespace)
        Redaction.objects.create(namespace=namespace, passage=clean_text(words))
        record_on_namespace(namespace, Action.REDACT, by, passage.redact(reason))
        return places


def why_nothing_changes(places: list[Occurrence]) -> str:
    if places:
        return "Only the rules in force hold that passage, and only a revision can change them."
    return "Nothing in this namespace holds that passage. Copy it from the page that shows it."


def _passage(namespace: Namespace, by: Account, words: str) -> Passage:
    require_registrar(by)
    require_local(namespace)
    words = clean_text(words)
    if namespace.kind == Kind.INFORMAL:  # Its first rounds were written before it had a number.
        return read_passage(words, words.replace(namespace.nid, PLACEHOLDER_NID))
    return read_passage(words)


def _requests(namespace: Namespace) -> Any:
    return Request.objects.filter(Q(revises=namespace) | Q(nid=namespace.nid))


def _rows(namespace: Namespace) -> Iterator[Any]:
    requests = _requests(namespace)
    tables: list[QuerySet[Any]] = [
        namespace.revisions.all(),
        Round.objects.filter(request__in=requests).order_by("pk"),
        Comment.objects.filter(round__request__in=requests).select_related("author"),
        Event.objects.filter(Q(request__in=requests) | Q(namespace=namespace)).exclude(detail=""),
        Draft.objects.filter(request__in=requests),
        queued_mail_about(namespace, requests),
        requests,
        Namespace.objects.filter(pk=namespace.pk),
    ]
    for rows in tables:
        # Each row is fetched by itself, as a template can be large and the caller writes to it.
        for pk in list(rows.values_list("pk", flat=True)):
            yield from rows.filter(pk=pk)


def _texts(row: Any) -> dict[str, str]:
    texts = {column: getattr(row, column) or "" for column in TEXT_COLUMNS[type(row)]}
    if isinstance(row, Revision | Round):
        texts |= rules_as_typed(Rules.from_dict(row.rules))
        del texts["resolver_kind"]
    if isinstance(row, Round):
        texts["findings"] = "\n".join(finding["message"] for finding in row.findings)
    return texts


def _places(row: Any, passage: Passage, namespace: Namespace) -> Iterator[Occurrence]:
    is_private = isinstance(row, Draft | Message) or getattr(row, "withheld", False)
    is_private = is_private or getattr(row, "hides_passage", False)
    holder = {Draft: "A private draft", Message: "Mail that has yet to go"}.get(type(row), str(row))
    in_force = row == namespace.current
    left = rules_as_typed(passage.redact_rules(_rules(row), in_force=True)) if in_force else {}
    for field, text in _texts(row).items():
        if spans := passage.spans(text):
            start, end = spans[0]
            before = text[max(start - EXCERPT_MARGIN, 0) : start]
            excerpt = before, text[start:end], text[end : end + EXCERPT_MARGIN]
            kept = len(passage.spans(left.get(field, "")))
            if len(spans) > kept:
                yield Occurrence(holder, field, len(spans) - kept, None if is_private else excerpt)
            if kept:
                yield Occurrence(holder, field, kept, None, stays=True)


def _rules(row: Revision | Round) -> Rules:
    return Rules.from_dict(row.rules)


def _changes(row: Any, passage: Passage, namespace: Namespace) -> dict[str, Any]:
    """Return the columns of a row that change, with their new values."""
    new = {column: passage.redact(getattr(row, column)) for column in TEXT_COLUMNS[type(row)]}
    if len(new.get("title", "")) > TITLE_LENGTH:
        new["title"] = new["title"][: TITLE_LENGTH - len(REDACTED)] + REDACTED
    if isinstance(row, Revision | Round):
        rules = passage.redact_rules(_rules(row), in_force=row == namespace.current)
        new["rules"] = row.rules if rules == _rules(row) else rules.as_dict() if rules else {}
    if isinstance(row, Round):
        new["findings"] = [_redacted_finding(each, row, passage) for each in row.findings]
    if isinstance(row, Comment) and _quotes_a_part(row, new["quote"]):
        new |= {"quote": REDACTED, "suggestion": row.suggestion and REDACTED}
    if isinstance(row, Draft) and new["resolver"] != row.resolver:
        new["resolver"] = ""
    changes = {column: value for column, value in new.items() if value != getattr(row, column)}
    if changes and isinstance(row, Draft):
        # A tab that still shows the text must be warned before it saves.
        changes |= {"edition": row.edition + 1, "tab": None}
    return changes


def _quotes_a_part(comment: Comment, quote: str) -> bool:
    """Return whether a quote starts or ends within the passage, which its round has just lost."""
    return bool(quote) and folded(quote) not in folded_topic(comment.round, comment.fields[0])


def _redacted_finding(finding: dict[str, Any], row: Round, passage: Passage) -> dict[str, Any]:
    words: dict[str, str] = passage.redact(
        {key: finding[key] for key in ("message", "example") if key in finding}
    )
    if passage.spans(_texts(row).get(finding["field"], "")):
        # A quotation that was cut short may hold the start of the passage.
        words["message"] = _CUT_QUOTATION.sub(REDACTED, words["message"])
    return finding | words


def _publish_correction(revision: Revision, namespace: Namespace, passage: Passage) -> None:
    """Publish a version anew if it changes, so that mirrors hear of it."""
    changes = _changes(revision, passage, namespace)
    if not changes:
        return
    old = Revision.objects.filter(pk=revision.pk)
    for column, value in changes.items():
        setattr(revision, column, value)
    fields = {key: getattr(revision, key) for key in ("title", "rules", "round")}
    correction = publish(namespace, revision.template, **fields)
    Draft.objects.filter(base__in=old).update(base=correction)
    old.update(withheld=True)
    namespace.updated = timezone.now().date()
    namespace.save(update_fields=["updated"])
    record_change(namespace, ChangeAction.CORRECTED, correction.version)


def _send_back_if_its_rules_change(request: Request, passage: Passage) -> None:
    """Keep rules that nobody has reviewed from being registered."""
    rules = _rules(request.round)
    if passage.redact_rules(rules, in_force=False) != passage.redact_rules(rules, in_force=True):
        detail = "A redaction has changed its rules. Mend them, and submit a new round."
        record_move(request, Action.SEND_BACK, None, detail=detail)
