"""What someone did is judged by what they were then, whatever they have become."""

import pytest
from django.core.management import call_command
from django.db import IntegrityError, transaction

from namespaces import workflow
from namespaces.models import Event, Request, Stance
from namespaces.people.appointments import change_role, set_locked
from namespaces.people.closing_accounts import close_account
from namespaces.workflow.discussion.questions import open_questions
from registry.backup import file, writing
from tests.backup.losing import machine_that_is_lost
from tests.factories import (
    add_maintainer,
    make_account,
    registered,
    resubmit,
    revision_of,
    submitted,
)
from tests.pages import text

ENDINGS = {
    "removed": lambda expert, registrar: change_role(expert, registrar, "registrant"),
    "locked": lambda expert, registrar: set_locked(expert, registrar, True),
    "closed": close_account,
    "promoted": lambda expert, registrar: change_role(expert, registrar, "registrar"),
}


def unchanged(request):
    return [each.field for each in workflow.asked_but_unmet(request, request.round)]


def ask_for_changes(request, expert):
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "Vague.", fields=["purpose"])


@pytest.mark.parametrize("ending", ENDINGS)
def test_an_experts_acts_outlast_the_role(client, owner, expert, registrar, ending):
    request = submitted(owner)
    workflow.comment(request, owner, "Is it enough?")
    ask_for_changes(request, expert)
    resubmit(request, title="Sheets")
    workflow.take_position(request, expert, Stance.APPROVE)
    ENDINGS[ending](expert, registrar)
    page = text(client.get(request.get_absolute_url()))
    assert unchanged(request) == ["purpose"]
    assert "(designated expert) approved" in page
    assert page.count("(designated expert) asked for changes") == 2  # thread and timeline
    assert not open_questions(Request.objects.all())


def test_a_new_expert_was_none_before(client, owner, expert, outsider, registrar):
    request = submitted(owner)
    workflow.comment(request, outsider, "Odd.", ["syntax"])
    ask_for_changes(request, expert)
    resubmit(request, title="Sheets")
    change_role(outsider, registrar, "expert")
    assert unchanged(request) == ["purpose"]
    assert "(designated expert) commented" not in text(client.get(request.get_absolute_url()))


def test_a_thread_that_an_expert_resolved_stays_cleared(owner, expert, second_expert, registrar):
    request = submitted(owner)
    thread = workflow.suggest(request, expert, "purpose", "Names ferns.")
    workflow.resolve_thread(thread, second_expert)
    resubmit(request, title="Sheets")
    change_role(second_expert, registrar, "registrant")
    assert unchanged(request) == []


def test_becoming_or_ceasing_to_be_a_maintainer_changes_no_act(owner, expert, outsider):
    namespace = registered(owner, expert)
    add_maintainer(namespace, owner, outsider)
    request = revision_of(namespace, owner)
    ask_for_changes(request, expert)
    resubmit(request, title="Sheets")
    workflow.comment(request, outsider, "Is it enough?")
    add_maintainer(namespace, owner, expert)
    workflow.remove_maintainer(namespace, owner, outsider)
    assert unchanged(request) == ["purpose"]
    assert request.pk in open_questions(Request.objects.all())


def test_the_report_keeps_the_positions_that_it_was_issued_with(client, owner, expert, registrar):
    request = submitted(owner, track="standards")
    workflow.take_position(request, expert, Stance.OBJECT, "Not yet.")
    workflow.take_position(request, expert, Stance.APPROVE)
    issued = client.get(f"/requests/{request.pk}/report.txt").text
    change_role(expert, registrar, "registrant")
    assert "Positions\n\n  Expert: Approves\n\n" in issued
    assert client.get(f"/requests/{request.pk}/report.txt").text == issued


def test_the_database_keeps_a_capacity_as_it_is(owner):
    submitted(owner)
    for other in ("expert", None):
        with pytest.raises(IntegrityError), transaction.atomic():
            Event.objects.update(capacity=other)


def capacities():
    acts = Event.objects.exclude(request=None).exclude(actor=None)
    return list(acts.values_list("actor__display_name", "action", "capacity"))


@pytest.mark.django_db
@pytest.mark.parametrize("records_roles", [True, False])
def test_an_older_backup_gets_its_capacities_from_the_record(tmp_path, records_roles):
    with machine_that_is_lost():
        owner, helper, guest = map(make_account, ("owner", "helper", "guest"))
        expert, registrar = make_account("expert", "expert"), make_account("boss", "registrar")
        namespace = registered(owner, expert)
        request = revision_of(namespace, owner)
        workflow.comment(request, helper, "As a stranger.")
        add_maintainer(namespace, owner, helper)
        for each in (helper, guest, expert, registrar):
            workflow.comment(request, each, "A remark.")
        ask_for_changes(request, expert)
        workflow.remove_maintainer(namespace, owner, helper)
        add_maintainer(namespace, owner, expert)
        change_role(expert, registrar, "registrant")
        if records_roles:  # The first releases did not.
            change_role(guest, registrar, "expert")
            workflow.comment(request, guest, "As an expert.")
        expected = capacities()
        records = [
            each
            for each in writing._records()
            if records_roles or each["row"].get("action") != "change_account"
        ]
    for each in records:
        each["row"].pop("capacity", None)
    file.write(tmp_path / "backup", records)
    call_command("restore", tmp_path / "backup")
    assert capacities() == expected
    assert {capacity for *_, capacity in expected} == {"", "author", "expert", "registrar"}
