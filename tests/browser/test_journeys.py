"""Whole journeys in Chromium against the real server: by keyboard, and without JavaScript."""

import pytest

from tests.factories import PASSWORD
from tests.harness.smtp import code_in
from tests.harness.waiting import eventually

from .steps import press, review, shows, submit, type_into


@pytest.fixture(scope="module")
def instance(shared_instance):
    shared_instance.script("""
        make_account("rival"), make_account("expert", "expert")
        make_body(make_account("registrar", "registrar"), make_account("owner"))
    """)
    return shared_instance.start()


@pytest.fixture
def person(visit):
    return lambda name=None: visit(name, java_script_enabled=False)


def test_from_signing_up_to_a_published_informal_namespace(person, instance):
    newcomer, expert = person(), person("expert")
    newcomer.goto("/")
    press(newcomer, "register a namespace of your own", "link")
    press(newcomer, "sign up", "link")
    type_into(newcomer, email="new@example.org", display_name="Newcomer")
    type_into(newcomer, password1=PASSWORD, password2=PASSWORD)
    press(newcomer, "Sign up")
    type_into(newcomer, code=eventually(lambda: code_in(instance.output)))
    press(newcomer, "Confirm")
    number = submit(
        newcomer, kind="informal", syntax="Such as urn:urn-N:42", warning="equivalence-unstated"
    )
    review(expert, number, "Approve", "Register", "Confirm")
    assert instance.api("namespaces/urn-9/")["template"]["syntax"] == "Such as urn:urn-9:42"


def test_the_community_track_in_two_rounds_and_then_a_revision(person, instance):
    owner, expert = person("owner"), person("expert")
    number = submit(owner, nid="herbarium", abnf="NSS = 1*DIGIT", warning="abnf-leading-zeros")
    review(expert, number, "Request changes", note="Who keeps the register?")
    owner.reload()
    shows(owner, "It is your turn")
    press(owner, "Edit the template", "link")
    type_into(owner, assignment="The secretary keeps it, and never reuses a number.")
    press(owner, "Submit for review")
    review(expert, number)
    assert "secretary" in expert.locator("ins").first.inner_text()
    review(expert, number, "Approve", "Register", "Confirm")
    assert instance.api("urns/check/?urn=urn:herbarium:x")["status"] == "nonconforming"

    owner.goto("/namespaces/herbarium/")
    press(owner, "Start a revision", "link")
    type_into(owner, revision_information="Letters too.", abnf="NSS = 1*(DIGIT / ALPHA)")
    press(owner, "Submit for review")
    review(expert, number + 1, "Approve", "Register", "Confirm")
    assert instance.api("namespaces/herbarium/")["version"] == 2
    assert instance.api("urns/check/?urn=urn:herbarium:x")["status"] == "conforming"


def test_the_standards_track(person, instance):
    owner, expert, registrar = person("owner"), person("expert"), person("registrar")
    number = submit(owner, nid="railsign", track="standards")
    review(expert, number, "Approve")
    shows(expert, "Download the experts’ report")
    assert expert.get_by_role("button", name="Register").count() == 0
    review(registrar, number, "Register", "Confirm", note="Directed by the board.")
    assert instance.api(f"requests/{number}/")["state"] == "registered"


def test_the_fast_track(person, instance):
    owner, expert, registrar = person("owner"), person("expert"), person("registrar")
    number = submit(owner, nid="mineral", track="fast")
    review(expert, number, "Object", note="I would add examples.")
    owner.reload()
    press(owner, "Ask for completion")
    review(registrar, number, "Register", "Confirm")
    assert "fast track" in instance.api("namespaces/mineral/")["template"]["registrant"]


def test_a_contested_nid(person):
    owner, rival, expert = person("owner"), person("rival"), person("expert")
    first = submit(owner, nid="atlas")
    submit(rival, nid="Atlas", warning="nid-requested")
    shows(rival, f"also wanted by request {first}")
    review(expert, first, "Approve", "Register", "Confirm")
    shows(expert, "say how that was settled")
    type_into(expert, note="They agreed.")
    press(expert, "Confirm")
    rival.reload()
    shows(rival, "Choose a new NID")
