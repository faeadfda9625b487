import re
from unittest.mock import patch

import pytest
from allauth.mfa.totp.internal import auth as totp

from namespaces import workflow
from namespaces.models import Invitation, OfferedPost
from namespaces.people.invitations import invite
from registry.accounts.models import Account
from registry.accounts.one_time_links import first_registrar_link, set_password_link
from registry.outbox.models import Message
from tests.factories import PASSWORD, registered, submitted
from tests.harness.smtp import code_in
from tests.pages import form_data, html, press, text

pytestmark = pytest.mark.django_db
NEW_PASSWORD = {"password1": PASSWORD + "!", "password2": PASSWORD + "!"}


def link_in_last_mail():
    return re.search(r"http://testserver(\S+)", Message.objects.last().body)[1]


def last_code():
    return code_in(Message.objects.last().body)


def enter_code(client, code=None):
    page = client.get("/accounts/confirm-email/")
    return press(client, page, "Confirm", code=code or last_code())


def sign_in(client, account, password=PASSWORD, address="/accounts/login/"):
    page = client.get(address, follow=True)
    return press(client, page, "Sign in", login=account.email, password=password)


def is_signed_in(client):
    return client.get("/requests/mine/").status_code == 200


def test_an_account_works_only_once_its_address_is_verified(client):
    details = {"email": "New@Example.org", "display_name": "Newcomer", "role": "registrar"}
    press(client, client.get("/accounts/signup/"), "Sign up", **details, **NEW_PASSWORD)
    assert not is_signed_in(client)
    assert "URN Registry" in Message.objects.get().body
    enter_code(client)
    assert is_signed_in(client)
    assert Account.objects.values_list("display_name", "role").get() == ("Newcomer", "registrant")


def test_password_reset(client, owner):
    client.post("/accounts/password/reset/", {"email": owner.email})
    press(client, client.get(link_in_last_mail(), follow=True), "Change password", **NEW_PASSWORD)
    owner.refresh_from_db()
    assert owner.check_password(PASSWORD + "!")


def test_a_reset_for_an_unknown_address_looks_the_same_and_sends_nothing(client, owner):
    unknown = client.post("/accounts/password/reset/", {"email": "nobody@example.org"}, follow=True)
    assert not Message.objects.exists()
    known = client.post("/accounts/password/reset/", {"email": owner.email}, follow=True)
    assert text(unknown) == text(known)


def test_a_password_link_works_once(client):
    link = set_password_link(Account.objects.create_user("new@example.org"))
    press(client, client.get(link, follow=True), "Change password", **NEW_PASSWORD)
    assert is_signed_in(client)
    assert "This link no longer works" in text(client.get(link, follow=True))


def test_the_first_registrar_link_works_once(client):
    link = first_registrar_link()
    assert client.get(link[:-2] + "/").status_code == 404
    page = client.get(link)
    details = {"email": "first@example.org", "display_name": "First", **NEW_PASSWORD}
    assert "You are the registrar" in text(press(client, page, "Create the registrar", **details))
    details["email"] = "second@example.org"
    assert press(client, page, "Create the registrar", **details).status_code == 404
    assert first_registrar_link() is None


def test_admin_has_no_login_of_its_own(client, expert):
    client.post("/admin/login/", {"username": expert.email, "password": PASSWORD})
    assert not is_signed_in(client)
    assert "Review queue" in text(sign_in(client, expert, address="/admin/"))


def test_a_setting_makes_the_second_factor_compulsory_for_experts(client, expert, settings):
    settings.REQUIRE_TOTP = True
    page = sign_in(client, expert, address="/admin/")
    assert "must set up an authenticator app" in text(page)
    page = press(client, page, "Confirm", password=PASSWORD)
    secret = html(page).get_element_by_id("authenticator_secret").text
    counter = next(totp.yield_hotp_counters_from_time())
    codes = [totp.format_hotp_value(totp.hotp_value(secret, counter + step)) for step in (1, 2)]
    address, data = form_data(html(page), "Turn on", code=codes[0])
    # The test's transaction never commits, and the session is saved with the reply.
    with patch("django.db.transaction.on_commit", lambda callback: callback()):
        client.post(address, data)
    assert "Review queue" in text(client.get("/admin/"))
    client.logout()
    page = sign_in(client, expert, address="/admin/")
    assert not is_signed_in(client)
    assert "Review queue" in text(press(client, page, "Sign in", code=codes[1]))


def test_an_unverified_sign_up_does_not_hold_an_address(client, as_, owner):
    details = {"email": "wanted@example.org", "display_name": "Squatter", **NEW_PASSWORD}
    client.post("/accounts/signup/", details)
    client = as_(owner)
    client.post("/accounts/reauthenticate/", {"password": PASSWORD})
    client.post("/accounts/email/", {"email": details["email"], "action_add": ""})
    enter_code(client)
    assert Account.objects.get(email=details["email"]) == owner


def test_the_second_factor_belongs_to_the_session(as_, expert, settings):
    settings.REQUIRE_TOTP = True
    with_password_alone = as_(expert)
    totp.TOTP.activate(expert, totp.generate_totp_secret())
    assert "Review queue" not in text(with_password_alone.get("/admin/", follow=True))
    assert not is_signed_in(with_password_alone)


def test_a_role_without_its_factor_counts_on_no_public_page(
    as_, owner, expert, registrar, settings
):
    request = submitted(owner)
    thread = workflow.comment(request, owner, "A question?")
    invitation = invite(OfferedPost.EXPERT, None, registrar, "new@example.org")
    settings.REQUIRE_TOTP = True
    assert as_(expert).post(thread.get_absolute_url(), {"action": "resolve"}).status_code == 403
    namespace = registered(owner, expert, "ferns")
    as_(registrar).post(f"/namespaces/{namespace}/maintainers/", {"cancel": invitation.pk})
    assert Invitation.objects.exists()


def test_another_spelling_of_the_host_gets_no_fresh_count(client, owner):
    def attempt(password, host):
        details = {"login": owner.email, "password": password}
        return client.post("/accounts/login/", details, headers={"Host": host}).status_code

    for _ in range(5):
        attempt("wrong", "testserver")
    assert attempt(PASSWORD, "TESTSERVER:80") != 302
