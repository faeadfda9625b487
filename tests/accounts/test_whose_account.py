"""An account belongs to whoever reads its mail."""

from datetime import timedelta

import pytest
from allauth.account.models import EmailAddress
from django.test import Client
from django.utils import timezone

from namespaces.models import OfferedPost
from namespaces.people.appointments import set_locked
from namespaces.people.invitations import invite
from registry.accounts.models import Account
from registry.outbox.models import Message
from registry.serving.chores import clean_up
from tests.factories import PASSWORD, make_body
from tests.pages import press, text

from .test_notices import DETAILS, change_address, mail_to, sign_up
from .test_sign_in import NEW_PASSWORD, enter_code, is_signed_in, last_code, link_in_last_mail

pytestmark = pytest.mark.django_db
ADDRESS = DETAILS["email"]
STRANGERS = {"password1": "a stranger's words", "password2": "a stranger's words"}


@pytest.fixture
def stranger():
    """A browser that has signed up with someone else's address."""
    browser = Client()
    sign_up(browser, display_name="Stranger", **STRANGERS)
    return browser


def strangers_password_works():
    browser = Client()
    browser.post("/accounts/login/", {"login": ADDRESS, "password": STRANGERS["password1"]})
    return is_signed_in(browser)


def test_the_owner_of_the_address_cannot_complete_a_strangers_sign_up(client, stranger):
    assert "/accounts/" not in mail_to(ADDRESS)
    assert "Stranger" not in mail_to(ADDRESS)
    client.post("/accounts/confirm-email/", {"code": last_code()})
    assert not EmailAddress.objects.get().verified
    assert not strangers_password_works()


def test_the_owner_signs_up_in_a_strangers_place_and_gets_the_invitation(
    client, stranger, registrar
):
    strangers_code = last_code()
    invitation = invite(OfferedPost.EXPERT, None, registrar, ADDRESS)
    sign_up(client)
    enter_code(client)
    stranger.post("/accounts/confirm-email/", {"code": strangers_code})
    assert (is_signed_in(stranger), strangers_password_works()) == (False, False)
    press(client, client.get(invitation.get_absolute_url()), "Accept")
    assert Account.objects.get(role="expert").display_name == "New"


def test_a_reset_takes_the_account_from_a_stranger(client, stranger):
    client.post("/accounts/password/reset/", {"email": ADDRESS})
    press(client, client.get(link_in_last_mail(), follow=True), "Change password", **NEW_PASSWORD)
    stranger.get("/accounts/confirm-email/", follow=True)
    assert (is_signed_in(client), is_signed_in(stranger)) == (True, False)
    assert not strangers_password_works()


def test_a_second_sign_up_does_not_delete_a_representative(client, stranger, registrar):
    body = make_body(registrar, Account.objects.get(email=ADDRESS))
    sign_up(Client())
    assert body.representatives.get().email == ADDRESS
    client.post("/accounts/password/reset/", {"email": ADDRESS})
    press(client, client.get(link_in_last_mail(), follow=True), "Change password", **NEW_PASSWORD)
    assert (is_signed_in(client), strangers_password_works()) == (True, False)


def test_a_code_never_verifies_a_later_sign_up_by_a_stranger(client):
    page = sign_up(client)
    code = last_code()
    sign_up(Client(), **STRANGERS)
    assert "begun again elsewhere" in text(press(client, page, "Confirm", code=code))
    assert not strangers_password_works()


def test_someone_who_lost_the_page_signs_in_for_a_new_code(client):
    sign_up(Client())
    client.post("/accounts/login/", {"login": ADDRESS, "password": NEW_PASSWORD["password1"]})
    assert "code is wrong" in text(enter_code(client, "BBBB-BBBB"))
    enter_code(client, last_code().lower())
    assert is_signed_in(client)


def test_after_three_wrong_codes_the_page_says_how_to_get_another(client):
    page = sign_up(client)
    for _ in range(3):
        page = press(client, page, "Confirm", code="BBBB-BBBB")
    assert "wrong too often. Sign in to get a new one." in text(page)
    client.post("/accounts/login/", {"login": ADDRESS, "password": NEW_PASSWORD["password1"]})
    enter_code(client)
    assert is_signed_in(client)


def test_a_sign_up_with_a_verified_address_changes_nothing_and_looks_the_same(client, owner):
    assert "We have written" in text(sign_up(client, email=owner.email))
    enter_code(client, "BBBB-BBBB")
    assert not is_signed_in(client)
    assert Account.objects.get().check_password(PASSWORD)


def test_a_change_to_anothers_address_neither_takes_it_nor_holds_it(client, as_, outsider):
    change_address(as_(outsider), ADDRESS)
    client.post("/accounts/confirm-email/", {"code": last_code()})
    EmailAddress.objects.create(user=outsider, email=ADDRESS)  # as earlier releases stored it
    sign_up(client)
    enter_code(client)
    assert Account.objects.get(email=ADDRESS) != outsider
    assert is_signed_in(client)


def test_a_change_to_the_address_of_a_locked_sign_up_is_refused(as_, stranger, owner, registrar):
    set_locked(Account.objects.get(email=ADDRESS), registrar, True)
    Message.objects.all().delete()
    client = as_(owner)
    change_address(client, ADDRESS)
    assert "already registered" in text(enter_code(client))


def test_a_reset_link_leads_to_the_public_address_whatever_the_host(client, owner, settings):
    settings.PUBLIC_URL = "https://urn.example.org"
    client.post("/accounts/password/reset/", {"email": owner.email}, headers={"Host": "localhost"})
    assert "https://urn.example.org/accounts/password/reset/key/" in mail_to(owner.email)


def test_only_a_sign_up_that_nobody_verified_in_30_days_is_deleted(owner, registrar):
    for name in ("old", "recent", "locked", "unlocked", "representative", "verified"):
        sign_up(browser := Client(), email=f"{name}@example.org")
    enter_code(browser)
    for name, is_locked in (("locked", True), ("unlocked", True), ("unlocked", False)):
        set_locked(Account.objects.get(email=f"{name}@example.org"), registrar, is_locked)
    make_body(registrar, Account.objects.get(email="representative@example.org"))
    before = set(Account.objects.values_list("email", flat=True))
    Account.objects.update(joined=timezone.now() - timedelta(days=31))
    recent = Account.objects.filter(email="recent@example.org")
    recent.update(joined=timezone.now() - timedelta(days=29))
    clean_up()
    for model in (Account, EmailAddress):
        assert set(model.objects.values_list("email", flat=True)) == before - {"old@example.org"}
