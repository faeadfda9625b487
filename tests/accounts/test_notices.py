"""A page says that mail went only when it did, and an owner hears of each change."""

import pytest
from allauth.mfa.totp.internal import auth as totp
from django.core.exceptions import ValidationError
from django.test import Client

from namespaces.models import Event
from namespaces.people.appointments import change_role, remove_second_factor, set_locked
from registry.accounts.models import Account, validate_one_line
from registry.accounts.one_time_links import first_registrar_link
from registry.outbox.models import Message
from tests.factories import PASSWORD
from tests.pages import form_data, html, press, text

from .test_sign_in import NEW_PASSWORD, enter_code, is_signed_in, link_in_last_mail

pytestmark = pytest.mark.django_db
DETAILS = {"email": "new@example.org", "display_name": "New", **NEW_PASSWORD}


def sign_up(client, **details):
    return press(client, client.get("/accounts/signup/"), "Sign up", **DETAILS | details)


def mail_to(address):
    return "\n".join(f"{m.subject}\n{m.body}" for m in Message.objects.filter(recipient=address))


def change_address(client, email):
    page = press(client, client.get("/accounts/email/"), "Change address", email=email)
    assert not mail_to(email)
    return press(client, page, "Confirm", password=PASSWORD)


def test_signing_up_again_sends_a_code_for_the_newer_details_or_says_that_it_did_not():
    said = [text(sign_up(Client(), display_name=f"Try {n}")) for n in range(4)]
    assert ["We have written" in each for each in said] == [True, True, True, False]
    assert ("No mail was sent" in said[3], Message.objects.count()) == (True, 3)
    assert Account.objects.get().display_name == "Try 2"


def test_a_reset_for_an_unconfirmed_sign_up_needs_no_second_mail(client):
    sign_up(Client())
    client.post("/accounts/password/reset/", {"email": DETAILS["email"]})
    press(client, client.get(link_in_last_mail(), follow=True), "Change password", **NEW_PASSWORD)
    assert is_signed_in(client)


def test_someone_with_a_second_factor_changes_their_address_and_the_old_one_hears(as_, owner):
    totp.TOTP.activate(owner, totp.generate_totp_secret())
    client = as_(owner)
    change_address(client, "moved@example.org")
    assert "change of address to moved@example.org was begun" in mail_to(owner.email)
    Message.objects.filter(recipient=owner.email).delete()
    enter_code(client)
    assert Account.objects.get().email == "moved@example.org"
    assert "moved@example.org" in mail_to(owner.email)


def test_sending_again_says_when_it_did_not(as_, owner):
    page = change_address(client := as_(owner), "moved@example.org")
    assert not html(page).xpath("//*[@style]")
    for _ in range(2):
        page = press(client, page, "Send a new code")
        assert "Earlier codes no longer work" in text(page)
    assert mail_to("moved@example.org").count("enter this code") == 3
    page = press(
        client, client.get("/accounts/email/"), "Change address", email="moved@example.org"
    )
    assert ("No mail was sent" in text(page), "We have written" in text(page)) == (True, False)


def test_a_new_password_and_a_removed_app_are_told_and_other_devices_signed_out(as_, owner):
    client = as_(owner)
    client.post("/accounts/password/change/", {"oldpassword": PASSWORD, **NEW_PASSWORD})
    assert "password has been changed" in mail_to(owner.email)
    owner.refresh_from_db()
    totp.TOTP.activate(owner, totp.generate_totp_secret())
    lost = as_(owner)
    client.post("/accounts/reauthenticate/", {"password": NEW_PASSWORD["password1"]})
    client.post("/accounts/2fa/totp/deactivate/")
    assert "was turned off" in mail_to(owner.email).lower()
    assert (is_signed_in(client), is_signed_in(lost)) == (True, False)


def test_a_registrars_changes_are_recorded_and_told(as_, expert, registrar):
    totp.TOTP.activate(expert, totp.generate_totp_secret())
    lost = as_(expert)
    assert [remove_second_factor(expert, registrar) for _ in "12"] == [True, False]
    assert not is_signed_in(lost)
    change_role(expert, registrar, "registrant")
    set_locked(expert, registrar, True)
    for news in ("removed your second factor", "role as a designated expert has ended", "locked"):
        assert news in mail_to(expert.email)
    assert Event.objects.filter(actor=registrar, subject=expert).count() == 3


def test_unlocking_an_account_brings_no_session_back(as_, expert, registrar):
    lost = as_(expert)
    set_locked(expert, registrar, True)
    set_locked(expert, registrar, False)
    assert not is_signed_in(lost)


def edit_in_admin(client, account, **typed):
    page = client.get(f"/admin/accounts/account/{account.pk}/change/")
    address, data = form_data(html(page), "Save", **typed)
    sent = {name: value for name, value in data.items() if value is not None}
    client.post(address or page.request["PATH_INFO"], sent)
    account.refresh_from_db()


def test_an_account_with_no_display_name_is_locked_and_given_a_role(as_, registrar):
    nameless = Account.objects.create_user("nameless@example.org")
    edit_in_admin(as_(registrar), nameless, is_active=None, role="expert")
    assert (nameless.is_active, nameless.role, nameless.display_name) == (False, "expert", "")
    assert "display name" not in mail_to(nameless.email)


def test_a_renaming_is_recorded_and_told(as_, owner, registrar):
    edit_in_admin(as_(registrar), owner, display_name="Another Name")
    assert owner.display_name == "Another Name"
    assert "from “Owner” to “Another Name”" in mail_to(owner.email)
    event = Event.objects.get(actor=registrar, subject=owner)
    assert event.detail == "Its display name was changed."


def test_the_first_registrar_may_have_begun_to_sign_up(client):
    sign_up(client)
    page = press(client, client.get(first_registrar_link()), "Create the registrar", **DETAILS)
    assert "You are the registrar" in text(page)


def test_the_first_registrar_is_told_of_an_address_that_is_taken(client, owner):
    details = DETAILS | {"email": owner.email.upper()}
    page = press(client, client.get(first_registrar_link()), "Create the registrar", **details)
    assert ("already has an account" in text(page), "Constraint" in text(page)) == (True, False)


def test_admin_marks_an_unconfirmed_account(client, as_, registrar):
    sign_up(client)
    assert text(as_(registrar).get("/admin/accounts/account/")).count("Unconfirmed") == 1


@pytest.mark.parametrize("name", ["山田\u3000太郎", "علی\u200cرضا", "Anne\xa0Marie"])
def test_a_name_in_any_script_is_taken(client, name):
    sign_up(client, display_name=name)
    assert Account.objects.get().display_name == name


@pytest.mark.parametrize("name", ["a\nb", "\u200c", "Regi\u200cstrar", "a\u202eb", "a\u2028b"])
def test_a_name_that_hides_something_is_refused(name):
    with pytest.raises(ValidationError):
        validate_one_line(name)


def test_the_pages_say_what_else_can_be_done(client, owner, settings):
    for address in ("/accounts/password/reset/", "/accounts/password/reset/done/"):
        assert "contact us" not in text(client.get(address))
    totp.TOTP.activate(owner, totp.generate_totp_secret())
    page = client.post(
        "/accounts/login/", {"login": owner.email, "password": PASSWORD}, follow=True
    )
    assert "recovery codes works here too" in text(page)


def test_a_locked_sign_up_holds_its_address(client, registrar):
    sign_up(client)
    set_locked(Account.objects.get(email=DETAILS["email"]), registrar, True)
    sign_up(Client())
    assert not Account.objects.get(email=DETAILS["email"]).is_active


def test_an_address_that_is_not_yet_verified_resets_no_password(client, as_, owner):
    change_address(as_(owner), "typo@example.org")
    client.post("/accounts/password/reset/", {"email": "typo@example.org"})
    assert "password" not in mail_to("typo@example.org").lower()
