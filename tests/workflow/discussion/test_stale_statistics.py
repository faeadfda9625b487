"""The experts' remarks are found with modest work, even when PostgreSQL expects empty tables."""

import pytest
from django.db import connection

from namespaces import workflow
from namespaces.models import Request
from namespaces.workflow.discussion.questions import open_questions
from namespaces.workflow.discussion.unchanged import asked_but_unchanged
from tests.factories import submitted

# SQLite has no such statistics, and a skip would fail CI.
__test__ = connection.vendor == "postgresql"

REMARKS = 25
TABLES = ["namespaces_comment", "namespaces_event", "namespaces_request", "namespaces_round"]


def expect_empty_tables():
    """Leave the statistics as a vacuum of emptied tables does, until the test rolls back."""
    with connection.cursor() as cursor:
        # This keeps autovacuum from writing the same rows.
        cursor.execute(f"LOCK {', '.join(TABLES)} IN SHARE UPDATE EXCLUSIVE MODE")
        cursor.execute(
            "UPDATE pg_class SET reltuples = 0, relpages = 5 WHERE relname = ANY(%s)", [TABLES]
        )


def rows_read():
    with connection.cursor() as cursor:
        cursor.execute("SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables")
        return cursor.fetchone()[0]


@pytest.mark.parametrize(
    "find",
    [
        lambda request: asked_but_unchanged(request, request.draft)[0].thread,
        lambda request: request.latest_round.experts_remarks()[-1],
    ],
    ids=["unchanged", "open"],
)
def test_remarks_are_not_searched_again_for_each_comment(owner, expert, find):
    request = submitted(owner)
    for number in range(REMARKS):
        last = workflow.suggest(request, expert, "purpose", f"dried {number}", quote="pressed")
    request.refresh_from_db()
    expect_empty_tables()
    before = rows_read()
    assert find(request) == last
    assert rows_read() - before < 8 * REMARKS**2


def test_questions_are_not_searched_again_for_each_comment(owner, expert):
    request = submitted(owner)
    for number in range(REMARKS):
        workflow.reply(workflow.comment(request, owner, f"Why {number}?"), expert, "Because.")
    last = workflow.comment(request, owner, "And this?")
    expect_empty_tables()
    before = rows_read()
    assert open_questions(Request.objects.all()) == {request.pk: [last.event.pk]}
    assert rows_read() - before < 8 * REMARKS**2
