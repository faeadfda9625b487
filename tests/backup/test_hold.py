"""A restored site gives nothing out until it is resumed."""

import base64
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from namespaces import workflow
from namespaces.harvesting.queueing import queue_due_harvest
from namespaces.harvesting.runs import run_harvest
from namespaces.holds import current_hold
from namespaces.models import Branch, Event, Hold, Name, NameBatch, Namespace, Stance
from namespaces.names.branches.requests import answer_request, ask_for_branch, ask_for_name
from namespaces.names.branches.upkeep import change_settings
from namespaces.names.writing.minting import mint_names
from namespaces.people.tokens import make_token
from namespaces.refusals import Conflict, Refused, SiteHeld
from namespaces.rights import OPERATOR, Actor
from namespaces.workflow.resuming import resume, sequence_counters
from registry.accounts.models import Account
from registry.backup import file, restore
from registry.jobs.models import Job
from registry.jobs.running import NO_PROGRESS
from tests.factories import (
    make_account,
    make_branch,
    make_depositor,
    record,
    registered,
    revision_of,
    submitted,
)
from tests.harness.repository import Repository, Theses
from tests.pages import press, text

from .losing import back_up, machine_that_is_lost

MAPS, RESUME = "urn:example:maps:", "/admin/namespaces/hold/resume/"
HELD = "Until a registrar resumes it"
pytestmark = pytest.mark.django_db


def hold():
    Hold.objects.create(backup_made=timezone.now())


def mint():
    return mint_names(Branch.objects.get(prefix=MAPS), OPERATOR, [{}])[0]


@pytest.fixture
def branch(owner):
    return make_branch(MAPS, owner, mint="{sequence}", policy="expert-review")


@pytest.fixture
def backup(tmp_path):
    """A backup after which urn-9 and the second number of a sequence were given out."""
    with machine_that_is_lost():
        owner, expert = make_account("owner"), make_account("expert", "expert")
        make_branch(MAPS, owner, mint="{sequence}")
        mint()
        path = back_up(tmp_path / "backup")
        assert (registered(owner, expert, kind="informal").nid, mint()) == ("urn-9", f"{MAPS}2")
    return path


def register_informal():
    owner, expert = Account.objects.get(role="registrant"), Account.objects.get(role="expert")
    return registered(owner, expert, kind="informal").nid


def test_nothing_is_given_twice_even_after_a_later_move(backup, tmp_path):
    with machine_that_is_lost():
        call_command("restore", backup, stdout=(output := io.StringIO()))
        assert "urn-registry resume" in output.getvalue()
        assert current_hold().backup_made == file.time_of(backup)
        for give in (register_informal, mint):
            with pytest.raises(SiteHeld):
                give()
        call_command("resume", "--next-informal=10", f"--sequence={MAPS}=3")
        later = back_up(tmp_path / "later")
    restore(later, keep_tokens=True)
    assert [register_informal(), register_informal(), mint()] == ["urn-10", "urn-11", f"{MAPS}3"]


@pytest.mark.parametrize("keep_tokens", [False, True])
def test_a_backup_of_a_held_site_keeps_its_hold(backup, tmp_path, keep_tokens):
    with machine_that_is_lost():
        restore(backup)
        later = back_up(tmp_path / "later")
    restore(later, keep_tokens=keep_tokens)
    assert Hold.objects.get() == current_hold()
    assert current_hold().backup_made == file.time_of(backup)


def test_a_branch_that_an_earlier_release_paused_stays_paused_in_a_move(tmp_path):
    with machine_that_is_lost():
        make_branch(MAPS, mint="{sequence}", sequence_paused=True)
        path = back_up(tmp_path / "backup")
    restore(path, keep_tokens=True)
    with pytest.raises(Conflict, match="paused"):
        mint()
    hold()
    resume(OPERATOR, 9, {MAPS: 7})
    assert mint() == f"{MAPS}7"


def test_a_held_site_resolves_and_lets_recorded_names_be_mended(branch):
    record(f"{MAPS}a", urls=["https://example.org/old"])
    hold()
    record(f"{MAPS}a", update=True, urls=["https://example.org/new"])
    assert Client().get(f"/{MAPS}a")["Location"] == "https://example.org/new"
    assert record(f"{MAPS}a", update=True, state="withdrawn", reason="Lost.").state == "withdrawn"


def test_no_request_is_granted_and_each_can_be_granted_afterwards(branch, owner, outsider):
    wishes = [
        ask_for_name(branch, outsider, f"{MAPS}wanted", {}),
        ask_for_branch("example", f"{MAPS}sea:", outsider, "Example Port", "Charts."),
    ]
    hold()
    for wish in wishes:
        with pytest.raises(SiteHeld):
            answer_request(wish, Actor(owner), approve=True)
    with pytest.raises(SiteHeld):
        ask_for_name(branch, outsider, f"{MAPS}other", {})
    resume(OPERATOR, 9, {}, skip=0)
    for wish in wishes:
        answer_request(wish, Actor(owner), approve=True)
    assert (Name.objects.get().state, Branch.objects.count()) == ("assigned", 2)


def test_no_revision_is_registered_and_its_page_says_why(as_, owner, expert):
    request = revision_of(registered(owner, expert), owner)
    workflow.take_position(request, expert, Stance.APPROVE)
    hold()
    with pytest.raises(SiteHeld):
        workflow.register(request, expert)
    assert HELD in text(as_(expert).get(f"/admin/namespaces/request/{request.pk}/change/"))
    submitted(owner, "another")
    resume(OPERATOR, 9, {})
    workflow.register(request, expert)
    assert Namespace.objects.get(nid="herbarium").current.version == 2


def test_both_apis_answer_503(branch, owner):
    token = make_token(owner)
    basic = base64.b64encode(f"{owner.email}:{token}".encode()).decode()
    hold()
    calls = [
        ("/api/v1/names/", {"names": [{"urn": f"{MAPS}a"}]}),
        ("/api/v1/names/", {"names": [{"urn": f"{MAPS}a", "state": "reserved"}]}),
        ("/api/v1/names/mint/", {"branch": MAPS, "names": [{}]}),
        ("/api/v1/branches/", {"prefix": f"{MAPS}sea:", "maintainers": [owner.email]}),
    ]
    client = Client(headers={"Authorization": f"Bearer {token}"})
    replies = [client.post(path, body, "application/json") for path, body in calls]
    client = Client(headers={"Authorization": f"Basic {basic}"})
    body = {"urn": f"{MAPS}a", "urls": [{"url": "https://example.org/a"}]}
    replies.append(client.post("/v2/urns", body, "application/json"))
    replies.append(client.get(f"/v2/namespaces/name/{MAPS}/urn-suggestion"))
    for reply in replies:
        assert (reply.status_code, HELD in reply.text) == (503, True), reply.text
        assert reply["Retry-After"]
    assert (Name.objects.count(), Branch.objects.get().next_number) == (0, 1)


def test_the_forms_say_why_and_keep_what_was_typed(as_, branch, owner):
    hold()
    client = as_(owner)
    assert HELD in text(client.get("/requests/mine/"))
    assert HELD in text(client.get(branch.get_absolute_url()))
    add, mint = (client.get(f"/branch/{branch.pk}/{form}/") for form in ("add", "mint"))
    assert HELD in text(mint)
    for reply in (
        press(client, add, "Add the name", urn=f"{MAPS}a", title="Typed title"),
        press(client, mint, "Mint a name", title="Typed title"),
    ):
        assert (HELD in text(reply), "Typed title" in reply.text) == (True, True)
    upload = SimpleUploadedFile("names.csv", f"urn\n{MAPS}a\n".encode())
    assert HELD in text(client.post(f"/branch/{branch.pk}/upload/", {"file": upload}, follow=True))
    assert not Name.objects.exists()


def test_a_file_with_a_new_name_is_not_loaded_in_part(branch, tmp_path):
    record(f"{MAPS}a", title="Old")
    hold()
    (tmp_path / "names.csv").write_text(f"urn,title\n{MAPS}a,New\n{MAPS}b,Another\n")
    with pytest.raises(CommandError, match=HELD):
        call_command("import_names", tmp_path / "names.csv", "--update", "--skip-invalid")
    assert Name.objects.get().title == "Old"


def test_a_harvest_waits_and_loses_nothing(owner, may_fetch):
    with Repository(list(Theses(3))) as repository:
        branch = make_branch("urn:example:t-", owner)
        source = make_depositor(branch, source=repository.source, format="epicur")
        branch.depositors.update(due=timezone.now())
        hold()
        queue_due_harvest()
        assert not Job.objects.exists()
        with pytest.raises(SiteHeld):
            run_harvest(source, NO_PROGRESS)
        resume(OPERATOR, 9, {})
        queue_due_harvest()
        assert Job.objects.exists()
        run_harvest(source, NO_PROGRESS)
    assert Name.objects.count() == 3


def test_a_registrar_resumes_in_admin(as_, branch, registrar, expert):
    mint()
    hold()
    assert as_(expert).get(RESUME).status_code == 403
    client = as_(registrar)
    assert RESUME in client.get("/admin/").text
    page = client.get(RESUME)
    assert current_hold().backup_time in text(page)
    assert "Repeat every later takedown" in text(page)
    assert "withdrawn or moved since" in text(page)
    for typed, cause in [
        ({}, "required"),
        ({"next_informal": "8", "skip": "0"}, "cannot be below 9"),
        ({"next_informal": "9", f"sequence-{MAPS}": "1"}, "cannot be below 2"),
        ({"next_informal": "9"}, f"The next number of {MAPS} is missing"),
        ({"next_informal": "9", "skip": "9" * 30}, "at most 18 digits"),
    ]:
        assert cause in text(press(client, page, "Resume the site", **typed))
    done = press(client, page, "Resume the site", next_informal="12", skip="100")
    assert ("The site is resumed" in text(done), HELD in text(done)) == (True, False)
    assert Event.objects.get(action="resume").actor == registrar
    assert mint() == f"{MAPS}102"


def test_the_form_is_acted_on_once(as_, branch, registrar):
    hold()
    client = as_(registrar)
    page, other_tab = client.get(RESUME), client.get(RESUME)
    press(client, page, "Resume the site", next_informal="12", skip="100")
    again = text(press(client, page, "Resume the site", next_informal="12", skip="100"))
    assert "counted only once" in again
    assert "The site is resumed" in again
    stale = press(client, other_tab, "Resume the site", next_informal="99", skip="900")
    assert "Your numbers are not saved" in text(stale)
    assert Event.objects.filter(action="resume").count() == 1
    assert (Hold.objects.get().next_informal, mint()) == (12, f"{MAPS}101")


def test_a_stale_form_lowers_no_sequence_and_passes_over_none(as_, branch, registrar):
    sea = make_branch(f"{MAPS}sea:")
    hold()
    client = as_(registrar)
    page = client.get(RESUME)
    typed = {"next_informal": "12", f"sequence-{MAPS}": "50"}
    for changed, values, cause in [
        (sea, {"mint": "{sequence}"}, f"The next number of {MAPS}sea: is missing"),
        (branch, {"next_number": 70}, "cannot be below 70"),
    ]:
        Branch.objects.filter(pk=changed.pk).update(**values)
        reply = press(client, page, "Resume the site", **typed)
        assert cause in text(reply)
        assert 'value="50"' in reply.text
    assert current_hold()


def test_the_command_asks_for_what_it_is_not_told(branch, monkeypatch):
    hold()
    for answers, cause in [("", "--next-informal"), ("\n", "whole"), ("9\n", f"--sequence {MAPS}")]:
        monkeypatch.setattr("sys.stdin", io.StringIO(answers))
        with pytest.raises(CommandError, match=cause):
            call_command("resume")
    monkeypatch.setattr("sys.stdin", io.StringIO("9\n40\n"))
    call_command("resume", stdout=(output := io.StringIO()))
    assert Hold.objects.get().backup_time in output.getvalue()
    assert "Repeat every later takedown" in output.getvalue()
    assert mint() == f"{MAPS}40"
    with pytest.raises(CommandError, match="not held"):
        call_command("resume")


@pytest.mark.parametrize(
    ("pattern", "loaded", "child", "shown"),
    [
        ("{sequence}", ["1", "2"], "", 3),
        ("{sequence}", ["2", "4", "5", "03", "a", "900"], "", 1),
        ("m-{sequence:3}.x", ["m-001.x", "m-003.x", "m-2.x"], "", 2),
        ("{sequence}:a", ["3:a"], "1:", 2),
    ],
)
def test_a_skip_passes_over_what_minting_would_have_given(owner, pattern, loaded, child, shown):
    make_branch(MAPS, owner, mint=pattern)
    if child:
        make_branch(MAPS + child)
    for each in loaded:
        record(MAPS + each)
    with machine_that_is_lost():
        *_, third = mint(), mint(), mint()
    hold()
    assert sequence_counters()[MAPS].next_number == shown
    resume(OPERATOR, 9, {}, skip=2)
    assert mint() == third


def test_a_long_skip_is_worked_out_or_refused(branch):
    record(f"{MAPS}7")
    with machine_that_is_lost():
        make_branch(f"{MAPS}5")
        hold()
        with pytest.raises(Refused, match="Give its next number"):
            resume(OPERATOR, 9, {}, skip=10**12)
    hold()
    resume(OPERATOR, 9, {}, skip=10**12)
    assert mint() == f"{MAPS}{10**12 + 2}"


def test_a_held_branch_can_stop_granting_requests_as_the_page_advises(as_, registrar, owner):
    branch = make_branch(MAPS, owner, policy="first-come")
    hold()
    assert "only after you resume" in text(as_(registrar).get(RESUME))
    change_settings(branch, Actor(owner), policy="expert-review")
    resume(OPERATOR, 9, {})
    ask_for_name(Branch.objects.get(), make_account("stranger"), f"{MAPS}lost", {})
    assert not Name.objects.filter(state="assigned").exists()


def new_numbers(word):
    request = submitted(Account.objects.get(role="registrant"), word)
    branch = make_branch(f"{MAPS}{word}:")
    name = record(f"{MAPS}{word}:a")
    assert name.history.count() == 1
    return [request.pk, branch.pk, name.pk, NameBatch.objects.create().pk]


@pytest.mark.parametrize("is_moved", [False, True])
def test_no_number_in_a_link_is_given_twice(tmp_path, is_moved):
    with machine_that_is_lost():
        make_branch(MAPS, make_account("owner"))
        kept = new_numbers("kept")
        path = back_up(tmp_path / "backup")
        lost = new_numbers("lost")
    if is_moved:
        with machine_that_is_lost():
            restore(path)
            resume(OPERATOR, 9, {})
            path = back_up(tmp_path / "later")
    restore(path, keep_tokens=is_moved)
    if not is_moved:
        resume(OPERATOR, 9, {})
    new = new_numbers("fresh")
    assert all(after > before for before, after in zip(lost, new, strict=True))
    assert new[0] == kept[0] + 1_001


def test_a_second_restore_jumps_past_the_first(backup, tmp_path):
    with machine_that_is_lost():
        restore(backup)
        resume(OPERATOR, 10, {}, skip=1)
        later = back_up(tmp_path / "later")
        lost = new_numbers("lost")
    restore(later)
    resume(OPERATOR, 10, {}, skip=1)
    assert all(after > before for before, after in zip(lost, new_numbers("fresh"), strict=True))
