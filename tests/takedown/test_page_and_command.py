import io
import socket

import pytest
from django.core.management import CommandError, call_command

from namespaces import workflow
from namespaces.models import Branch, Comment, Event, Ledger, Name, Round
from namespaces.people.closing_accounts import close_account
from namespaces.rights import OPERATOR
from namespaces.takedown import redaction
from namespaces.takedown.passages.finding import Passage
from namespaces.takedown.search import survey
from registry.accounts.models import Account
from registry.database.sealing import seal
from registry.jobs import leases, process, running
from registry.jobs.models import Job
from registry.outbox.models import Message
from tests.factories import make_account, make_branch, record, registered, submitted
from tests.pages import html, text

PAGE, PHONE = "/admin/namespaces/takendown/redact/", "+1 202 555 0143"


@pytest.fixture(autouse=True)
def planted(owner, expert):
    request = submitted(owner, purpose=f"Names ferns. Ring {PHONE}.")
    workflow.suggest(request, expert, "syntax", "Ask at 202-555-0143.")
    make_branch("urn:example:", owner, contact=PHONE)
    return request


def preview(client, passage=PHONE):
    return client.post(PAGE, {"passage": passage, "note": "Private."})


def confirm(client, page=None, ticking=None, **changes):
    """Press Confirm, after ticking the look-alikes whose labels hold the words `ticking`."""
    (form,) = html(page or preview(client)).xpath("//main//form")
    labels = form.xpath(".//label[input/@name='look_alike']")
    labels = [each for each in labels if ticking and ticking in each.text_content()]
    sent = dict(form.form_values()) | {"confirm": "1"}
    sent["place"] = form.xpath(".//input[@name='place'][@checked]/@value")
    sent["look_alike"] = [label.find("input").get("value") for label in labels]
    return client.post(PAGE, sent | changes, follow=True)


def run(monkeypatch, *arguments, encoding="utf-8"):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(f"{PHONE}\r\n".encode(encoding))))
    call_command("redact", "--reason", "Private.", *arguments, stdout=(output := io.StringIO()))
    return output.getvalue()


def test_a_look_alike_is_listed_and_left(as_, registrar):
    page = preview(as_(registrar))
    assert "Ask at 202-555-0143." in text(page)
    assert not html(page).xpath("//input[@name='look_alike'][@checked]")
    after = text(confirm(as_(registrar), page))
    assert "only look-alikes" in after
    assert "is gone" not in after
    assert "0143" not in after
    assert Comment.objects.get().suggestion == "Ask at 202-555-0143."
    assert Round.objects.get().purpose == "Names ferns. Ring [redacted]."


def test_only_the_place_that_is_ticked_changes(as_, registrar, planted, outsider):
    workflow.comment(planted, outsider, "Mine is 202-555-0143.")
    confirm(as_(registrar), ticking="Ask at")
    suggestion, other = Comment.objects.all()
    assert (suggestion.suggestion, other.text) == ("Ask at [redacted].", "Mine is 202-555-0143.")


def test_it_is_called_gone_once_every_look_alike_has_gone(as_, registrar):
    assert "so it is gone" in text(confirm(as_(registrar), ticking="0143"))


def test_ticks_are_kept_when_the_reason_is_missing(as_, registrar):
    page = confirm(as_(registrar), ticking="Ask at", note="")
    assert "Give the reason" in text(page)
    assert len(html(page).xpath("//input[@name='look_alike'][@checked]")) == 1
    assert PHONE in Round.objects.get().purpose


def test_nothing_changes_without_a_preview(as_, registrar):
    page = as_(registrar).post(PAGE, {"passage": PHONE, "note": "Private.", "confirm": "1"})
    assert "Nothing was changed" in text(page)
    assert PHONE in Round.objects.get().purpose


def test_one_registrar_cannot_confirm_the_preview_of_another(as_, registrar):
    page = preview(as_(registrar))
    assert "Nothing was changed" in text(confirm(as_(make_account("other", "registrar")), page))


def test_the_preview_says_what_else_follows(as_, registrar, owner, expert):
    registered(owner, expert, "ferns", resolver="https://private.example.org/{NSS}")
    record("urn:example:a", urls=["https://private.example.org/a"])
    page = text(preview(as_(registrar), "private.example.org"))
    assert "The resolver is cleared" in page
    assert "published again, as a correction" in page
    assert "The name is left with no address" in page


def test_a_long_list_is_confirmed_only_as_far_as_it_is_shown(as_, registrar, monkeypatch):
    monkeypatch.setattr("namespaces.takedown.preview.MOST_ON_A_PAGE", 1)
    page = preview(as_(registrar))
    assert "Confirm changes only those" in text(page)
    assert "Not changed yet" in text(confirm(as_(registrar), page))
    assert PHONE not in Round.objects.get().purpose
    assert Branch.objects.get().contact == PHONE


@pytest.mark.parametrize("ending", ["closed", "locked"])
def test_it_is_finished_without_its_registrar(as_, registrar, monkeypatch, ending):
    other, page = make_account("other", "registrar"), preview(as_(registrar))
    monkeypatch.setattr(running, "AT_ONCE_SECONDS", -1)
    confirm(as_(registrar), page)
    if ending == "closed":
        close_account(registrar, other)
    else:
        Account.objects.filter(pk=registrar.pk).update(is_active=False)
    assert process.run_next()
    assert PHONE not in Round.objects.get().purpose + Branch.objects.get().contact
    assert Event.objects.filter(action="redact", request=None).count() == 1
    assert Message.objects.get(subject__contains="takedown").recipient == other.email


@pytest.mark.parametrize("only", [False, True])
def test_a_takedown_that_version_0_1_left_waiting_is_done(registrar, only):
    arguments = {"by": registrar.pk, "words": PHONE, "reason": f"Not {PHONE}", "back": "/"}
    arguments |= {
        "parts": [[1, 11]],
        "only": only and ["namespaces.Branch", Branch.objects.get().pk],
    }
    task = "namespaces.takedown.redaction.take_down_task"
    Job.objects.create(task=task, sealed_arguments=seal(arguments))
    assert process.run_next()
    assert Branch.objects.get().contact == "[redacted]"
    assert (PHONE in Round.objects.get().purpose) == only
    assert Event.objects.get(action="redact", request=None).detail == "Not [redacted]"


def test_it_is_not_called_gone_while_a_name_holds_it(as_, registrar):
    record("urn:example:1-202-555-0143")
    page = text(confirm(as_(registrar)))
    assert "those never change" in page
    assert "is gone" not in page


def test_every_kind_of_page_links_to_it(as_, registrar, planted):
    record("urn:example:a")
    pages = ["/namespaces/example/", "/branches/urn:example:", "/names/urn:example:a"]
    for address in [planted.get_absolute_url(), *pages]:
        assert PAGE in as_(registrar).get(address).text, address


def test_the_command_lists_and_then_redacts(monkeypatch):
    listed = run(monkeypatch, "--dry-run")
    assert f"urn:example: (contact) …«{PHONE}»…" in listed
    assert "Ask at «202-555-0143»" in listed
    assert PHONE in Round.objects.get().purpose
    with pytest.raises(SystemExit, match="1"):
        run(monkeypatch, encoding="utf-16")
    assert Round.objects.get().purpose == "Names ferns. Ring [redacted]."
    assert Comment.objects.get().suggestion == "Ask at 202-555-0143."
    with pytest.raises(CommandError, match="Only look-alikes"):
        run(monkeypatch)


def test_the_exact_command_lists_no_look_alike_and_calls_nothing_gone(monkeypatch):
    said = run(monkeypatch, "--exact")
    assert ("Ask at" in said, "gone" in said, "is redacted" in said) == (False, False, True)
    with pytest.raises(CommandError, match="Nothing on this site"):
        run(monkeypatch, "--exact")


def test_the_command_fails_if_any_is_left(monkeypatch):
    record("urn:example:1-202-555-0143")
    with pytest.raises(SystemExit, match="1"):
        run(monkeypatch, "--exact")


def test_the_command_leaves_it_in_no_earlier_preview(monkeypatch, as_, registrar):
    as_(registrar).post(PAGE, {"passage": PHONE})
    address = f"{PAGE}?job={registrar.jobs.get().pk}"
    assert PHONE in as_(registrar).get(address).text
    run(monkeypatch, "--exact")
    assert as_(registrar).get(address).status_code == 404


def test_nothing_is_said_to_follow_from_a_look_alike_that_is_left(monkeypatch, as_, registrar):
    record("urn:example:a", urls=["https://example.org/202-555-0143"])
    listed = run(monkeypatch, "--dry-run")
    assert "example.org/«202-555-0143»" in listed
    assert "removed" not in listed
    assert "If you tick it: The whole address is removed." in text(preview(as_(registrar)))


def test_a_step_among_names_makes_no_worker_reload_its_index():
    record("urn:example:a", title="By Pat Private")
    found = survey(Passage("Pat Private"), OPERATOR, running.NO_PROGRESS)
    job = redaction.confirm("Pat Private", OPERATOR, "Asked for.", found.places.listed)
    before = Ledger.objects.get()
    redaction.finish(job)
    assert Name.objects.get().title == "By [redacted]"
    assert Ledger.objects.get().index_stamp == before.index_stamp


def test_a_place_that_is_unticked_stays(as_, registrar):
    page = confirm(as_(registrar), place=["0"], note="")
    assert html(page).xpath("//input[@checked]/@value") == ["0"]
    assert "Not changed yet" in text(confirm(as_(registrar), page, note="Private."))
    assert PHONE not in Round.objects.get().purpose
    assert Branch.objects.get().contact == PHONE


def test_two_lines_of_one_field_are_told_apart(as_, registrar):
    record("urn:example:a", title="202-555-0143 or 202 555 0143")
    page = text(preview(as_(registrar)))
    assert "urn:example:a · Title (1 of 2)" in page
    assert "urn:example:a · Title (2 of 2)" in page


@pytest.mark.parametrize("is_alive", [True, False])
def test_the_registrars_get_mail_only_if_the_command_has_gone(monkeypatch, registrar, is_alive):
    found = survey(Passage(PHONE), OPERATOR, running.NO_PROGRESS)
    with monkeypatch.context() as patch:
        if not is_alive:
            patch.setattr(leases, "this_runner", lambda: f"{socket.gethostname()} 999999999")
        job = redaction.confirm(PHONE, OPERATOR, "Private.", found.places.listed)
    if is_alive:  # It has had to wait for a reader once.
        Job.objects.update(attempts=1)
        job.refresh_from_db()
    redaction.finish(job)
    assert Message.objects.filter(subject__contains="takedown").exists() != is_alive
