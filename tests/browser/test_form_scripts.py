import re

import pytest
from playwright.sync_api import expect

from tests.factories import PASSWORD, TEXTS

from .steps import press, shows, shows_finding, type_into, unfold


@pytest.fixture(scope="module")
def instance(shared_instance):
    shared_instance.script("""
        make_account("owner"), make_account("expert", "expert")
        submitted(make_account("other"), "railsign")
    """)
    return shared_instance.start()


@pytest.fixture
def page(visit):
    page = visit("owner")
    page.goto("/requests/new/")
    return page


def test_checks_while_typing(page):
    page.fill("[name=nid]", "ISBN")
    shows(page, "already registered")
    page.fill("[name=nid]", "herbarium")
    shows(page, "herbarium is available")
    page.fill("[name=nid]", "<urn:herbarium:>")
    shows(page, "“<urn:herbarium:>” was read as the NID “herbarium”")
    unfold(page, "abnf")
    page.fill("[name=abnf]", "NSS = sheet")
    shows_finding(page, "abnf-undefined-rule")
    page.fill("[name=abnf]", "NSS = 3DIGIT")
    page.fill("[name=examples]", "urn:herbarium:123")
    shows(page, "Passes Example urn:herbarium:123 is accepted")
    shows(page, "Some names that your grammar admits")


def test_an_error_goes_once_it_is_mended_and_not_before(page):
    type_into(page, **TEXTS | {"purpose": ""}, nid="ab", abnf="NSS = 2DIGIT", examples="123")
    press(page, "Submit for review")
    summary = page.locator(".error-summary")
    expect(summary.locator("li")).to_have_count(3)
    summary.locator("[data-field=examples] a").click()
    expect(page.locator("[name=examples]")).to_be_focused()

    page.fill("[name=nid]", "herbarium")
    page.fill("[name=purpose]", "TODO")
    expect(page.locator("#id_nid-group .field-error")).to_have_count(0)
    expect(page.locator("#id_purpose_error")).to_contain_text("TODO")
    expect(page.locator("[data-state-of=id_purpose]")).to_have_text("Needs work")
    expect(summary.locator("li")).to_have_count(2)

    page.fill("[name=purpose]", TEXTS["purpose"])
    page.fill("[name=abnf]", "NSS = 3DIGIT")  # which mends the error of another field
    expect(page.locator(".error-summary, .has-error, [aria-invalid], .problem")).to_have_count(0)
    assert not page.title().startswith("Error")


def test_autosave_and_the_warning_about_another_tab(page):
    page.fill("[name=purpose]", "First thoughts")
    expect(page.locator("[data-state-of=id_purpose]")).to_have_text("Filled in")
    expect(page).to_have_url(re.compile("/edit/$"))
    other = page.context.new_page()
    other.goto(page.url)
    expect(other.locator("[name=purpose]")).to_have_value("First thoughts")
    other.fill("[name=purpose]", "Second thoughts")
    press(other, "Save draft")
    page.fill("[name=purpose]", "Third thoughts")
    shows(page, "saved from another tab")


def test_autosave_tries_again_after_an_outage(page):
    failures = [lambda route: route.fulfill(status=503, json={}), lambda route: route.abort()]
    page.route("**/new/", lambda route: failures.pop()(route) if failures else route.continue_())
    page.fill("[name=purpose]", "Typed in the dark")
    shows(page, "it will try again")
    shows(page, "Draft saved.")
    page.reload()
    expect(page.locator("[name=purpose]")).to_have_value("Typed in the dark")
    assert not failures


def test_work_survives_an_expired_login(page):
    page.context.clear_cookies()
    page.fill("[name=purpose]", "An hour of work")
    shows(page, "Your sign-in has ended")
    press(page, "Save draft")
    type_into(page, login="owner@example.org", password=PASSWORD)
    press(page, "Sign in")
    expect(page.locator("[name=purpose]")).to_have_value("An hour of work")


def test_an_experts_note_outlasts_leaving_the_page(visit):
    page, address = visit("expert"), "/admin/namespaces/request/1/change/"
    page.goto(address)
    page.fill("[name=note]", "Half a thought")
    page.goto("/guide/")
    page.goto(address)
    expect(page.locator("[name=note]")).to_have_value("Half a thought")
    page.locator("details:has(button[value=comment]) > summary").click()
    press(page, "Comment")
    expect(page.locator("[name=note]")).to_have_value("")
