"""A local namespace becomes IANA's entry, and what follows."""

import pytest
from django.db import IntegrityError, transaction

from namespaces import workflow
from namespaces.iana.builtin_nids import load_builtin_nids
from namespaces.models import Branch, CorrectionRequest, IanaEntry, Name, Namespace
from namespaces.models import namespace as namespace_model
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.redaction import take_down
from namespaces.workflow.namespaces.adoption import adopt
from namespaces.workflow.namespaces.builtin_nids import enter_builtin_namespaces
from namespaces.workflow.namespaces.correction_requests import ask_correction
from registry.outbox.models import Message
from tests import factories
from tests.factories import approve_and_register, registered, revision_of
from tests.pages import buttons, html, press, text
from urnkit.grammar import Rules

from .samples import RFC, everything, history, linked, record, template

ABNF = "NSS = 1*DIGIT"
SYNTAX = f"Case counts.\n\n{ABNF}"
MARK = '<xref type="uri" data="https://example.org/">Local; not registered with IANA</xref>'
LISTED = record("ferns", linked("ferns"))


@pytest.fixture
def ferns(owner, expert, registrar):
    return registered(owner, expert, "ferns", abnf=ABNF, syntax=SYNTAX, purpose="Ours, at first.")


@pytest.fixture
def iana_says(run):
    def iana_says(updated="2027-02-01", listed=LISTED, **fields):
        fields = {
            "nid": "ferns",
            "version": 1,
            "syntax": SYNTAX,
            "purpose": "As IANA has it.",
        } | fields
        return run(listed, files={"urn-formal/ferns": template(**fields)}, updated=updated)

    return iana_says


@pytest.fixture
def adopted(ferns, iana_says, registrar):
    iana_says()
    adopt(ferns, registrar, "Its maintainer applied.")
    return ferns


def admin(namespace, page):
    return f"/admin/namespaces/namespace/{namespace.pk}/{page}/"


def confirm(client, page):
    return press(client, page, "This is ours", note="Its maintainer applied.", is_same="on")


def entry(client):
    return client.get("/api/v1/namespaces/ferns/").json()


def check(client, urn):
    return client.get("/api/v1/urns/check/", {"urn": urn}).json()


def test_a_registrar_sees_both_sides_and_adopts(ferns, iana_says, as_, client, owner, registrar):
    factories.make_branch("urn:ferns:7", registrar)
    factories.record("urn:ferns:1", Actor(owner), urls=["https://example.org/1"])
    assert "can adopt it in admin" in iana_says(registrant="Fern Society")
    iana_says(registrant="Fern Society")
    told = Message.objects.filter(subject__contains="IANA has registered ferns")
    assert sorted(each.recipient for each in told) == [owner.email, registrar.email]
    assert admin(ferns, "adopt") in as_(registrar).get("/admin/").text
    before, branches = entry(client), list(Branch.objects.values())
    assert check(client, "urn:ferns:1")["origin"] == "local"

    page = as_(registrar).get(admin(ferns, "adopt"))
    assert all(each in text(page) for each in ("Example Herbarium", "Fern Society", "be undone"))
    unticked = press(as_(registrar), page, "This is ours", note="The box is not ticked.")
    assert "Tick this to confirm it." in unticked.text
    assert entry(client) == before
    confirm(as_(registrar), page)

    after = entry(client)
    assert (after["origin"], after["conflict"], after["registered"]) == ("iana", None, "2027-01-05")
    assert all(after[key] == before[key] for key in ("rules", "version", "title"))
    assert after["template"]["purpose"] == "As IANA has it."
    assert "Ours, at first." in client.get("/namespaces/ferns/versions/1/corrections/0.txt").text
    changes = client.get("/api/v1/changes/?since=100").json()["results"]
    assert [each["action"] for each in changes[-2:]] == ["adopted", "corrected"]
    assert check(client, "urn:ferns:1")["origin"] == "iana"
    assert check(client, "urn:ferns:a")["status"] == "nonconforming"
    assert client.get("/urn:ferns:1")["Location"] == "https://example.org/1"
    assert list(Branch.objects.values()) == branches
    assert not Branch.objects.orphaned()
    assert not IanaEntry.objects.exists()
    assert (
        "not registered with IANA</xref>"
        not in client.get("/assignments/urn-namespaces/urn-namespaces.xml").text
    )


def test_maintainers_go_on_but_revise_at_iana(adopted, as_, owner, outsider):
    factories.record("urn:ferns:2", Actor(owner))
    factories.add_maintainer(adopted, owner, outsider)
    assert adopted.maintainers.count() == 2
    assert as_(owner).get("/namespaces/ferns/correct/").status_code == 403
    form = as_(owner).get("/requests/new/?revise=ferns")
    assert "Submit for review" not in buttons(form)
    with pytest.raises(workflow.NotAllowed, match="cannot be revised here"):
        revision_of(adopted, owner)


def test_later_imports_change_the_text_and_never_the_rules(adopted, iana_says, run, client, owner):
    rules, before = entry(client)["rules"], everything()
    assert "1 unchanged" in iana_says()
    assert everything() == before
    assert "corrected ferns" in iana_says("2027-03-01", purpose="Mended.")
    wider = "Case counts.\n\nNSS = 1*(DIGIT / ALPHA)"
    assert "rules here differ on" in iana_says("2027-04-01", version=2, syntax=wider)
    assert Message.objects.filter(recipient=owner.email, body__contains="differ").exists()
    assert "older index" in iana_says("2027-03-15", version=2, purpose="Outdated.")
    iana_says("2027-05-01", record("ferns", linked("ferns") + RFC), version=2, syntax=wider)
    run(record("other"), updated="2027-06-01")  # The entry is dropped.

    assert history("ferns") == [(1, 0), (1, 1), (1, 2), (2, 0)]
    now = entry(client)
    assert (now["origin"], now["rules"], now["title"]) == ("iana", rules, "Herbarium sheets")
    assert [each["label"] for each in now["references"]] == ["RFC 99901"]


def test_ianas_numbers_never_replace_an_earlier_version(
    ferns, iana_says, as_, client, owner, expert, registrar
):
    approve_and_register(revision_of(ferns, owner, purpose="Ours, later."), expert)
    iana_says()
    adopt(ferns, registrar, "It is ours.")
    iana_says("2027-03-01", version=2, purpose="IANA’s second.")
    assert history("ferns") == [(1, 0), (2, 0), (2, 1), (3, 0)]
    assert "Ours, at first." in text(client.get("/namespaces/ferns/versions/1/"))
    assert "IANA numbers it version 2." in text(client.get("/namespaces/ferns/"))
    form = as_(owner).get("/requests/new/?revise=ferns")
    assert "Version: 3\n" in press(as_(owner), form, "Download for IANA").text


def test_an_entry_whose_template_comes_later(ferns, run, client, registrar):
    run(record("ferns", RFC))
    adopt(ferns, registrar, "It is ours.")
    assert "registered here, and not IANA’s" in text(client.get("/namespaces/ferns/"))
    assert client.get("/assignments/urn-formal/ferns").status_code == 404
    run(record("ferns", RFC), files={"rfc/rfc99901.txt": template(nid="ferns", version=1)})
    ferns.refresh_from_db()
    assert (ferns.current.source, ferns.rules_in_force.abnf) == ("RFC 99901", ABNF)


def test_an_export_from_before_the_adoption_changes_nothing(ferns, iana_says, run, registrar):
    iana_says()
    adopt(ferns, registrar, "It is ours.")
    before = everything()
    assert "not IANA's in the index" in run(record("ferns", MARK), updated="2027-09-01")
    assert everything() == before


def test_a_mirror_follows_an_adoption(iana_says, client):
    iana_says(listed=record("ferns", linked("ferns") + MARK), version=3, purpose="Local there.")
    iana_says("2027-09-01")
    assert not Namespace.objects.get(nid="ferns").is_from_another_instance
    assert entry(client)["template"]["purpose"] == "As IANA has it."
    assert history("ferns") == [(3, 0), (3, 1)]


def test_a_mirror_does_not_show_what_was_redacted_at_the_origin(iana_says, client):
    listed = record("ferns", linked("ferns") + MARK)
    iana_says(listed=listed, purpose="Ask Quillon.")
    iana_says("2027-03-01", listed, purpose="Ask [redacted].")
    assert history("ferns") == [(1, 0), (1, 1)]
    assert "See what was corrected" not in text(client.get("/namespaces/ferns/"))
    assert "Quillon" not in client.get("/namespaces/ferns/versions/1/corrections/").text
    assert client.get("/namespaces/ferns/versions/1/corrections/0.txt").status_code == 404


def test_a_takedown_reaches_words_that_iana_has_removed(adopted, iana_says, client):
    iana_says("2027-03-01", purpose="Ask Quillon Example.")
    iana_says("2027-04-01", purpose="Ask the desk.")
    take_down("Quillon Example", OPERATOR, "Private.")
    assert "1 unchanged" in iana_says("2027-04-01", purpose="Ask the desk.")
    assert "Quillon" not in client.get("/namespaces/ferns/versions/1/corrections/").text
    assert "Ask [redacted]." in client.get("/namespaces/ferns/versions/1/corrections/2.txt").text


def test_what_cannot_be_adopted(ferns, iana_says, run, owner, expert, registrar):
    with pytest.raises(workflow.Refused, match="No import"):
        adopt(ferns, registrar, "It is ours.")
    informal = registered(owner, expert, kind="informal")
    run(record(informal.nid))
    with pytest.raises(workflow.Refused, match="only a formal NID"):
        adopt(informal, registrar, "It is ours.")
    iana_says()
    request = revision_of(ferns, owner)
    with pytest.raises(workflow.Refused, match=f"Request {request.pk} is revising"):
        adopt(ferns, registrar, "It is ours.")
    workflow.reject(request, expert, "It goes to IANA.")
    adopt(ferns, registrar, "It is ours.")
    with pytest.raises(workflow.Refused, match="already IANA’s"):
        adopt(ferns, registrar, "It is ours.")
    with pytest.raises(workflow.Refused, match="cannot be revised here"):
        workflow.reopen(request, registrar, "On appeal.")


def test_nobody_adopts_a_text_that_they_have_not_seen(ferns, iana_says, as_, client, registrar):
    iana_says()
    page = as_(registrar).get(admin(ferns, "adopt"))
    iana_says("2027-03-01", registrant="Someone else")
    again = confirm(as_(registrar), page)
    assert "has changed since you opened" in text(again)
    assert entry(client)["origin"] == "local"


def test_a_waiting_correction_is_answered(ferns, iana_says, owner, registrar):
    ask_correction(ferns.current, owner, {"purpose": "Mended."}, "A slip.")
    iana_says()
    adopt(ferns, registrar, "It is ours.")
    assert CorrectionRequest.objects.get().outcome == "declined"
    assert Message.objects.filter(recipient=owner.email, body__contains="ask IANA").exists()


def test_a_later_release_that_knows_the_nid_leaves_it_alone(adopted, client, owner, monkeypatch):
    before = entry(client)
    monkeypatch.setattr(namespace_model, "builtin_rules", lambda nid: Rules("NSS = 1*ALPHA"))
    enter_builtin_namespaces([Namespace(nid="ferns", title="Other", description="Built in.")])
    load_builtin_nids()
    assert entry(client) == before
    factories.record("urn:ferns:3", Actor(owner))


def test_a_registrar_makes_the_rules_follow_iana(adopted, iana_says, as_, client, owner, registrar):
    def change(**typed):
        page = as_(registrar).get(admin(adopted, "rules"))
        return text(press(as_(registrar), page, "Change the rules", note="Version 2.", **typed))

    factories.record("urn:ferns:123", Actor(owner))
    assert "give both the same grammar" in change(abnf="NSS = 1*ALPHA")
    iana_says("2027-03-01", version=2, syntax="NSS = 1*2DIGIT")
    assert "1 recorded name" in change(abnf="NSS = 1*2DIGIT")
    factories.record("urn:ferns:456", Actor(owner))

    wider = "NSS = 1*(DIGIT / ALPHA)"
    iana_says("2027-04-01", version=3, syntax=wider)
    assert "The new rules are in force" in change(abnf=wider, equivalence="lowercase NSS")
    factories.record("urn:ferns:Ab", Actor(owner))
    assert Name.objects.get(key="urn:ferns:ab").urn == "urn:ferns:Ab"
    assert "1 unchanged" in iana_says("2027-04-01", version=3, syntax=wider)
    assert wider in client.get("/assignments/urn-formal/ferns").text


def test_a_takedown_reaches_our_words_and_leaves_ianas(adopted, client):
    assert not take_down("Ours, at first", OPERATOR, "Private.").staying.count
    assert not take_down("Herbarium sheets", OPERATOR, "Private.").places.count
    assert entry(client)["title"] == "[redacted]"
    with pytest.raises(workflow.Refused, match="only an import changes"):
        take_down("As IANA has it", OPERATOR, "Private.")
    page = client.get("/namespaces/ferns/versions/1/corrections/")
    assert "Ours, at first" not in page.text
    assert "As IANA has it." in client.get("/assignments/urn-formal/ferns").text
    assert html(page).xpath("//ins")


@pytest.mark.parametrize(
    ("nid", "change"),
    [
        ("ferns", {"origin": "local"}),
        ("ferns", {"origin": "local", "adopted": None}),
        ("ferns", {"adopted": None}),
        ("isbn", {"adopted": "2027-01-05"}),
        ("herbarium", {"origin": "iana"}),
        ("urn-9", {"origin": "iana", "adopted": "2027-01-05"}),
    ],
)
def test_the_database_allows_no_other_change_of_origin(adopted, owner, expert, nid, change):
    registered(owner, expert, kind="informal" if nid == "urn-9" else "formal")
    with pytest.raises(IntegrityError, match="only by adoption"), transaction.atomic():
        Namespace.objects.filter(nid=nid).update(**change)
