"""Load a request's threads for display, in three queries and within a fixed size.

A thread has a start, which is the event of its first comment, and sequels: the replies and other
events that follow. Its first comment may quote a passage of the template, and may suggest a new
wording for that passage.

A page first calls `load_threads`. It then calls `compare_with` and `note_what_the_draft_has`, which
record in each thread what has become of its passage and of its suggested wording.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from django.db.models import Count, OuterRef, QuerySet, Subquery

from namespaces.models import Comment, Draft, Event, Request, Round
from namespaces.models.thread import STARTS_THREAD, by_expert, is_resolved
from namespaces.presenting.paging_by_size import EVENT_SIZE, first_keys
from namespaces.workflow.discussion.outcomes import Outcomes
from namespaces.workflow.discussion.quotations import folded, folded_topic

# One page shows at most this much text of starts, and this much of sequels.
START_CHARACTERS = 90_000
SEQUEL_CHARACTERS = 90_000


@dataclass
class Thread:
    """One thread as a page shows it."""

    start: Event
    comment: Comment
    is_resolved: bool
    sequel_count: int = 0
    sequels: list[Event] = field(default_factory=list)  # only the latest, if not all of them fit
    # `compare_with` sets the next three, from the round or draft that is shown beside the thread.
    passage_is_gone: bool = False  # The quoted passage is no longer there.
    wording_is_in: bool = False  # The suggested wording is there.
    changed_to: str | None = None  # the passage's new text, if it changed but not as suggested
    # Whether the private draft has the suggested wording. It is set only for the request's authors.
    is_in_draft: bool = False

    @property
    def left_out(self) -> int:
        """How many sequels were not loaded."""
        return self.sequel_count - len(self.sequels)

    @property
    def reply_count(self) -> int:
        """How many sequels have a comment. Sequels that were not loaded are all counted."""
        return self.left_out + sum(1 for each in self.sequels if each.comment_id)

    @property
    def topic(self) -> str:
        """The field under which it is shown, or "" if it is about the whole template."""
        return self.comment.fields[0] if self.comment.fields else ""

    @property
    def can_be_applied(self) -> bool:
        return self.comment.public_suggestion is not None and not self.is_in_draft


def thread_starts(req: Request) -> QuerySet[Event]:
    return req.events.filter(STARTS_THREAD)


def load_threads(starts: QuerySet[Event], before: int | None = None) -> tuple[list[Thread], bool]:
    """Return the threads that fit a page, oldest first, and whether any are left out.

    If not all fit, open threads are preferred to resolved ones, and then experts' threads to other
    people's. Each thread gets its latest sequels. If `before` is the primary key of an event, only
    sequels older than that event are loaded.
    """
    # `first_keys` returns the primary keys of as many events as fit a number of characters.
    ranked = starts.alias(resolved=is_resolved(), experts=by_expert())
    start_keys, has_more = first_keys(
        ranked.order_by("resolved", "-experts", "-pk"), EVENT_SIZE, START_CHARACTERS
    )
    if not start_keys:
        return [], False
    sequels = Event.objects.all() if before is None else Event.objects.filter(pk__lt=before)
    newest_first = sequels.filter(thread__event__in=start_keys).reverse()
    sequel_keys, _ = first_keys(newest_first, EVENT_SIZE, SEQUEL_CHARACTERS)

    # A subquery that counts all of a thread's sequels, including those that do not fit the page.
    counts = sequels.filter(thread=OuterRef("comment")).values("thread").annotate(n=Count("pk"))
    events: Any = Event.objects.for_timeline().filter(pk__in=start_keys + sequel_keys)
    threads: dict[int, Thread] = {}  # by the primary key of the first comment
    for event in events.annotate(resolved=is_resolved(), count=Subquery(counts.values("n"))):
        if event.thread_id:  # This is a sequel. Events come oldest first, so its thread exists.
            threads[event.thread_id].sequels.append(event)
        elif comment := event.comment:
            threads[comment.pk] = Thread(event, comment, event.resolved, event.count or 0)
    return list(threads.values()), has_more


def bare_threads(starts: QuerySet[Event]) -> list[Thread]:
    """Return the threads that these events start, without the events that follow."""
    events: Any = (
        Event.objects.for_timeline().filter(pk__in=starts).annotate(resolved=is_resolved())
    )
    return [Thread(each, each.comment, each.resolved) for each in events if each.comment]


def compare_with(threads: Iterable[Thread], document: Round | Draft) -> None:
    """Note in each thread whether the document still has its passage, or has its wording."""
    if isinstance(document, Round) and document.withheld:
        return
    # Folding drops line breaks and Markdown marks, so that they cannot hide a quoted passage.
    text_of = cache(lambda topic: folded_topic(document, topic))
    outcomes = Outcomes(document)
    for thread in threads:
        # An outcome says what became of a suggestion: "taken" as suggested, "changed" in another
        # way, or "unchanged".
        if outcome := outcomes.of(thread.comment):
            thread.wording_is_in = outcome.status == "taken"
            thread.changed_to = outcome.passage if outcome.status == "changed" else None
        if quote := thread.comment.public_quote:
            is_changed = thread.changed_to is not None
            thread.passage_is_gone = is_changed or folded(quote) not in text_of(thread.topic)


def note_what_the_draft_has(threads: Iterable[Thread], req: Request) -> None:
    """Note in each thread whether the draft has its wording. Only an author may be shown that."""
    outcomes = Outcomes(req.draft)
    for thread in threads:
        thread.is_in_draft = outcomes.is_taken(thread.comment)


def comments_in(threads: Iterable[Thread]) -> set[int]:
    """Return the primary keys of the comments that these threads show."""
    events = (event for thread in threads for event in (thread.start, *thread.sequels))
    return {event.comment_id for event in events if event.comment_id}
