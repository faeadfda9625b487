"""Take a passage down from the whole site, remember it, and search again to see what is left."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import QuerySet
from django.urls import reverse

from namespaces.locks import names_lock, registry_lock
from namespaces.long_work import Result, refusable_task
from namespaces.models import Action, Branch, Event, HistoryEntry, Name, Namespace
from namespaces.passages.finding import Passage, Span, read_passage
from namespaces.refusals import NoteNeeded, Refused
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.database.sealing import seal
from registry.database.waiting import Turns
from registry.jobs.models import Job
from registry.jobs.running import NO_PROGRESS, Progress
from urnkit.registration import one_line
from urnkit.urn import limits

from .changes import Redactor
from .search import Survey, occurrences, survey, suspects, tables

SEARCHING = "Searching for a passage"
NOTHING = "Nothing on this site holds that passage. Copy it from the page that shows it."


class Takedown(NamedTuple):
    redacted: int  # places
    left: Survey  # what a second search found


def take_down(
    words: str,
    by: Actor,
    reason: str,
    *,
    parts: Iterable[Span] = (),
    progress: Progress = NO_PROGRESS,
) -> Takedown:
    """Redact the words, and the `parts` of them, everywhere."""
    by.require_registrar()
    passage = read_passage(words, parts)
    redactor = Redactor(passage, by, reason := checked_reason(reason, passage))
    turns, count = Turns(), 0
    is_begun_again = progress.job is not None and progress.job.attempts > 1
    if not is_begun_again:
        _require_something_to_redact(passage, by, progress)
        with registry_lock():
            Event.objects.create(actor=by.account, action=Action.REDACT, detail=reason)
    for rows in tables():
        for keys in suspects(rows, passage, progress, "Redacting"):
            for some in [keys] if rows.model in (Name, HistoryEntry) else [[key] for key in keys]:
                with turns, registry_lock(), names_lock(*_nids(rows.filter(pk__in=some))):
                    progress.hold()
                    for row in rows.filter(pk__in=some):
                        count += sum(not each.stays for each in occurrences(row, passage, by))
                        redactor.redact(row)
    # A preview's report is sealed, but it holds the words.
    Job.objects.filter(title=SEARCHING).exclude(finished=None).delete()
    _drop_deleted_words()
    return Takedown(count, survey(passage, by, progress, "Searching again in"))


def checked_reason(reason: str, passage: Passage) -> str:
    """Return the reason without the passage, or any other that was taken down."""
    if not (reason := one_line(reason)):
        raise NoteNeeded("Give the reason for taking this down.")
    if len(reason) > limits.NAME_TEXT_LENGTH:
        raise NoteNeeded(f"A reason is limited to {limits.NAME_TEXT_LENGTH:,} characters.")
    everything = Passage(passage.words, [*passage.parts, *passage.parts_in(reason)])
    return str(everything.redact(reason))


def _require_something_to_redact(passage: Passage, by: Actor, progress: Progress) -> None:
    stays = ""
    for rows in tables():
        for keys in suspects(rows, passage, progress, "Searching"):
            for row in rows.filter(pk__in=keys):
                for place in occurrences(row, passage, by):
                    if not (stays := place.stays):
                        return
    raise Refused(f"It cannot be taken down. {stays}" if stays else NOTHING, field="passage")


def _nids(rows: QuerySet[Any]) -> list[str]:
    if rows.model not in (Name, Branch, HistoryEntry):
        return []
    namespaces = set(rows.values_list("namespace", flat=True))
    return list(Namespace.objects.filter(pk__in=namespaces).values_list("nid", flat=True))


def _drop_deleted_words() -> None:
    """Have SQLite's search index forget now, and not when it next happens to merge its pages."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("INSERT INTO search_index (search_index) VALUES ('optimize')")


@refusable_task("search_task", SEARCHING)
def search_task(progress: Progress, by: int, words: str, reason: str, back: str) -> Result:
    passage = read_passage(words)
    found = survey(passage, Actor(Account.objects.get(pk=by)), progress)
    return _report(progress, found, passage, words=words, reason=reason)


@refusable_task("take_down_task", "Taking a passage down")
def take_down_task(
    progress: Progress,
    by: int,
    words: str,
    reason: str,
    parts: list[Span],
    back: str,
    only: Any = None,
) -> Result:
    actor = Actor(Account.objects.get(pk=by))
    left = take_down(words, actor, reason, parts=parts, progress=progress).left
    done = "The passage is redacted."  # A job that began again knows only part of the count.
    if not (left.count or left.parts):
        gone = f"{done} A second search of the whole site found nothing, so it is gone."
        return {"page": back, "messages": [["success", gone]]}
    news = [["warning", f"{done} A second search found more, which is listed here."]]
    return _report(progress, left, None) | {"messages": news}


def _report(progress: Progress, found: Survey, passage: Passage | None, **typed: str) -> Result:
    """Return the survey, sealed, for the page that shows it. With no passage, it quotes nothing."""
    assert progress.job is not None
    report = {
        "places": [
            each._replace(excerpt=each.excerpt if passage else None)._asdict()
            for each in found.places
        ],
        "count": found.count,
        "staying": found.staying,
        "parts": [
            {"key": f"{a}-{b}", "words": passage and passage.wording_of((a, b)), "holders": holders}
            for (a, b), holders in sorted(found.parts.items())
        ],
    }
    page = f"{reverse('redact-passage')}?job={progress.job.pk}"
    return {"page": page, "sealed": seal(report | typed)}
