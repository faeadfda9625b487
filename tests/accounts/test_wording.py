"""Every page and mail about an account is in this site's words, and says what to do next."""

from datetime import timedelta

import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal import auth as totp
from django.test import Client

from namespaces.people.appointments import set_locked
from registry.accounts.models import Account
from registry.forms import sent_once
from tests.factories import PASSWORD
from tests.pages import html, press, text

from .test_notices import DETAILS, change_address, mail_to, sign_up
from .test_sign_in import NEW_PASSWORD, enter_code, last_code

pytestmark = pytest.mark.django_db
TABS = {
    "profile/": "Name",
    "close/": "Name",
    "email/": "E-mail",
    "password/change/": "Password",
    "2fa/": "Two-factor",
    "2fa/totp/deactivate/": "Two-factor",
    "2fa/recovery-codes/": "Two-factor",
    "2fa/recovery-codes/generate/": "Two-factor",
    "tokens/": "Tokens",
    "logout/": None,
    "reauthenticate/": None,
    "2fa/reauthenticate/": None,
}


def sign_in(client, email, password=PASSWORD):
    return press(client, client.get("/accounts/login/"), "Sign in", login=email, password=password)


def assert_is_ours(page):
    assert page.status_code == 200
    assert not [each.name for each in page.templates if "/allauth/templates/" in each.origin.name]
    assert not html(page).xpath("//main//@placeholder")


def test_each_page_of_an_account_is_ours_and_marks_its_tab(client, owner):
    assert "You are signed in as Owner." in text(sign_in(client, owner.email))
    page = client.get("/accounts/2fa/totp/activate/", follow=True)
    assert_is_ours(press(client, page, "Confirm", password=PASSWORD))
    totp.TOTP.activate(owner, totp.generate_totp_secret())
    codes = RecoveryCodes.activate(owner).get_unused_codes()
    for path, tab in TABS.items():
        page = client.get(f"/accounts/{path}")
        assert_is_ours(page)
        marked = html(page).xpath("//main//a[@aria-current='page']/text()")
        assert marked == ([tab] if tab else []), path
    shown = html(client.get("/accounts/2fa/recovery-codes/")).get_element_by_id("recovery_codes")
    assert shown.text.splitlines() == codes


def test_someone_with_no_password_confirms_by_a_code_and_sets_one(as_):
    account = Account.objects.create_user("keyless@example.org")
    client = as_(account)
    page = client.get("/accounts/password/set/", follow=True)
    assert_is_ours(page)
    page = press(client, page, "Send me a code")
    assert_is_ours(page)
    for _ in range(3):
        page = press(client, page, "Confirm", code="BBBB-BBBB")
    assert "Press “Send me a code” to get a new one." in text(page)
    page = press(client, press(client, page, "Send me a code"), "Confirm", code=last_code())
    assert_is_ours(page)
    assert "Your password is set." in text(press(client, page, "Set password", **NEW_PASSWORD))


def test_a_locked_account_is_told_whom_to_ask(client, owner, registrar):
    set_locked(owner, registrar, True)
    page = sign_in(client, owner.email)
    assert_is_ours(page)
    assert "To have it unlocked, ask whoever runs this site." in text(page)


def test_a_wrong_password_points_to_the_reset(client, owner):
    page = sign_in(client, owner.email, "wrong")
    assert "Try again, or use “Forgot your password?”" in text(page)
    assert html(page).xpath("//main//label/text()") == ["E-mail address", "Password"]


def test_a_notice_says_what_to_do_if_it_was_someone_else(as_, owner, settings):
    settings.SITE_NAME = "R&D’s names"
    client = as_(owner)
    change_address(client, "o'neil@example.org")
    enter_code(client)
    said = mail_to(owner.email)
    assert "account at R&D’s names" in said
    assert "to o'neil@example.org was begun" in said
    # Once the address has changed, a reset would no longer reach the old one.
    assert (said.count("If it was not, choose a new"), said.count("If it was not, tell")) == (1, 1)


def test_signing_in_after_too_many_codes_says_how_long_to_wait(client):
    for _ in range(3):
        sign_up(Client())
    page = sign_in(client, DETAILS["email"], NEW_PASSWORD["password1"])
    assert "Try again in ten minutes" in text(page)


def test_a_form_that_has_expired_says_so_and_does_not_speak_of_access(owner):
    page = Client(enforce_csrf_checks=True).post("/accounts/login/", {"login": owner.email})
    assert (page.status_code, html(page).findtext(".//h1")) == (403, "The form has expired")
    assert "reload the page, and send the form again" in text(page)


def test_a_double_click_first_says_what_was_done(as_, owner, monkeypatch):
    monkeypatch.setattr(sent_once, "DOUBLE_CLICK", timedelta(hours=1))
    client = as_(owner)
    page = client.get("/accounts/profile/")
    press(client, page, "Save", display_name="Twice")
    said = html(press(client, page, "Save", display_name="Twice")).xpath("//*[@role='status']")
    assert [each.text for each in said] == ["Your display name is saved.", sent_once.CLICKED_TWICE]
