"""Signing in through an institution, against a provider on loopback."""

import time
from urllib.parse import parse_qs, urlsplit

import pytest
from allauth.mfa.totp.internal import auth as totp
from allauth.socialaccount.models import SocialAccount, SocialApp
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from namespaces.models import OfferedPost
from namespaces.people.invitations import invite
from registry import environment
from registry.accounts.models import Account
from registry.accounts.provider_client import ProviderClient
from registry.outbox.models import Message
from tests.factories import PASSWORD
from tests.harness.identity_provider import running_provider
from tests.harness.waiting import free_port
from tests.pages import buttons, form_data, html, press, text

from .test_sign_in import NEW_PASSWORD, enter_code, is_signed_in, last_code, link_in_last_mail

pytestmark = pytest.mark.django_db
SIGN_IN, LOGIN = "Sign in with Example University", "/accounts/login/"
STAFF = {"email": "staff@example.org", "email_verified": True, "name": "Staff Member"}


@pytest.fixture
def configure(settings, monkeypatch):
    def with_variables(variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        settings.OIDC = environment.identity_provider()
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [settings.OIDC]}}

    return with_variables


@pytest.fixture
def provider(configure, monkeypatch):
    with running_provider(monkeypatch) as running:
        configure(running.settings | {"no_proxy": "localhost"})
        running.add_person("staff", **STAFF, role="registrar", groups=["registrar"])
        yield running


def leave(client, page=LOGIN, button=SIGN_IN):
    return client.post(*form_data(html(client.get(page)), button))["Location"]


def sign_in(client, provider, subject="staff", **where):
    return client.get(provider.answer(leave(client, **where), sub=subject), follow=True)


def test_with_no_provider_nothing_shows(client, as_, owner):
    assert buttons(client.get(LOGIN)) == ["Sign in"]
    assert "form-action 'self';" in client.get(LOGIN)["Content-Security-Policy"]
    assert client.post("/accounts/oidc/sso/login/").status_code == 404
    assert "Institution" not in text(as_(owner).get("/accounts/profile/"))


def test_a_newcomer_gets_an_account_with_no_role_and_no_password(client, provider):
    assert parse_qs(urlsplit(leave(client)).query)["code_challenge_method"] == ["S256"]
    for _ in range(2):
        client.logout()
        sign_in(client, provider)
        assert is_signed_in(client)
    account = Account.objects.get()
    assert (account.role, str(account)) == ("registrant", "Staff Member")
    assert not account.has_usable_password()
    assert SocialAccount.objects.get().extra_data == {"provider": provider.url}


@pytest.mark.parametrize("is_verified", [True, False])
def test_an_address_never_opens_an_existing_account(client, provider, owner, is_verified):
    provider.add_person("other", email=owner.email.upper(), email_verified=is_verified)
    page = sign_in(client, provider, "other")
    assert ("already has an account" in text(page)) == is_verified
    assert (is_signed_in(client), SocialAccount.objects.count()) == (False, 0)


def test_an_address_that_the_provider_does_not_vouch_for_is_verified_here(client, provider):
    provider.add_person("guest", email="guest@example.org")
    sign_in(client, provider, "guest")
    assert not is_signed_in(client)
    enter_code(client)
    assert is_signed_in(client)


@pytest.mark.parametrize("role", ["registrant", "expert"])
def test_whoever_claimed_an_address_loses_the_account_to_its_owner(client, provider, role):
    provider.add_person("claimant", email="victim@example.org")
    sign_in(Client(), provider, "claimant")
    Account.objects.update(role=role)  # A registrar may have been taken in.
    client.post("/accounts/password/reset/", {"email": "victim@example.org"})
    press(client, client.get(link_in_last_mail(), follow=True), "Change password", **NEW_PASSWORD)
    assert (is_signed_in(client), SocialAccount.objects.count()) == (True, 0)


def test_a_person_with_no_address_is_asked_for_one(client, provider):
    provider.add_person("bare", name="Bare")
    press(client, sign_in(client, provider, "bare"), "Sign up", email="bare@example.org")
    assert str(Account.objects.get(email="bare@example.org")) == "Bare"


def test_an_owner_links_and_unlinks_their_account_and_is_told(client, as_, provider, owner):
    own, where = as_(owner), "/accounts/institution/"
    page = sign_in(own, provider, page=where, button="Link to Example University")
    assert not SocialAccount.objects.exists()
    page = press(own, page, "Confirm", password=PASSWORD)
    sign_in(client, provider)
    assert owner.email in text(client.get("/accounts/profile/"))
    press(own, page, "Unlink")
    assert not SocialAccount.objects.exists()
    assert Message.objects.filter(recipient=owner.email).count() == 2


def test_the_same_subject_at_another_provider_is_someone_else(
    client, provider, configure, monkeypatch
):
    sign_in(client, provider)
    client.logout()
    with running_provider(monkeypatch) as other:
        configure(other.settings)
        other.add_person("staff", **STAFF | {"email": "elsewhere@example.org"})
        sign_in(client, other)
    assert Account.objects.count() == 2


def test_with_no_password_one_accepts_an_invitation_and_uses_a_second_factor(
    client, provider, registrar
):
    invitation = invite(OfferedPost.EXPERT, None, registrar, STAFF["email"])
    sign_in(client, provider)
    press(client, client.get(f"/invitations/{invitation.pk}/"), "Accept")
    assert "Turn on" in buttons(client.get("/accounts/2fa/totp/activate/"))
    account = Account.objects.get(email=STAFF["email"], role="expert")
    totp.TOTP.activate(account, totp.generate_totp_secret())
    client.logout()
    assert "authenticator app" in text(sign_in(client, provider))
    assert not is_signed_in(client)


def last_proved_themselves(provider, seconds_ago, subject="staff"):
    auth_time = None if seconds_ago is None else int(time.time()) - seconds_ago
    provider.add_person(subject, **STAFF, auth_time=auth_time)


def leave_to_confirm(client):
    page = client.get("/accounts/close/", follow=True)
    assert "Close the account" not in buttons(page)
    _, data = form_data(html(page), "Sign in again with Example University")
    return client.post(page.request["PATH_INFO"], data)["Location"]


def test_someone_who_has_just_signed_in_at_the_provider_closes_the_account(client, provider):
    last_proved_themselves(provider, 5)
    sign_in(client, provider)
    press(client, client.get("/accounts/close/"), "Close the account")
    assert (bool(Account.objects.get().closed), SocialAccount.objects.count()) == (True, 0)


def test_a_session_that_the_provider_only_remembered_must_sign_in_again(client, provider):
    last_proved_themselves(provider, 3_600)
    assert "max_age" not in leave(client)
    sign_in(client, provider)
    there = leave_to_confirm(client)
    assert parse_qs(urlsplit(there).query)["max_age"] == ["60"]
    last_proved_themselves(provider, 0)
    press(client, client.get(provider.answer(there, sub="staff"), follow=True), "Close the account")
    assert Account.objects.get().closed


@pytest.mark.parametrize(
    ("subject", "seconds_ago"), [("staff", None), ("staff", 3_600), ("staff", -3_600), ("other", 0)]
)
def test_a_stale_or_anothers_sign_in_confirms_nothing_but_a_code_does(
    client, provider, subject, seconds_ago
):
    last_proved_themselves(provider, 3_600)
    sign_in(client, provider)
    last_proved_themselves(provider, seconds_ago, subject)
    page = client.get(provider.answer(leave_to_confirm(client), sub=subject), follow=True)
    client.post("/accounts/close/")
    assert not Account.objects.get().closed
    assert "Confirm with a code instead" in text(page)
    page = press(client, press(client, page, buttons(page)[0]), "Confirm", code=last_code())
    assert "Close the account" in buttons(page)


@pytest.mark.parametrize(
    ("registered", "setting"),
    [("client_secret_basic", ""), ("client_secret_post", "client_secret_post")],
)
def test_the_secret_goes_as_the_client_is_registered(
    client, provider, configure, registered, setting
):
    configure(provider.add_client(registered) | {"URN_REGISTRY_OIDC_AUTH_METHOD": setting})
    sign_in(client, provider)
    assert is_signed_in(client)


@pytest.mark.parametrize(
    ("offered", "is_basic"),
    [(["client_secret_post", "client_secret_basic"], True), (["client_secret_post"], False)],
)
def test_basic_is_used_if_offered_and_its_parts_are_encoded(rf, provider, offered, is_basic):
    class Discovered(ProviderClient):
        openid_config = {"token_endpoint": "", "token_endpoint_auth_methods_supported": offered}

    request, app = rf.get("/"), SocialApp(client_id="urn:site", secret="a+b%")
    made = Discovered(request, "sso").get_client(request, app)
    sent = ("urn%3Asite", "a%2Bb%25") if is_basic else ("urn:site", "a+b%")
    assert (made.basic_auth, made.consumer_key, made.consumer_secret) == (is_basic, *sent)


def test_a_wrong_secret_is_not_said_to_pass_with_time(client, provider, configure, caplog):
    configure(provider.add_client("client_secret_basic") | {"URN_REGISTRY_OIDC_SECRET": "hunter2"})
    page = text(sign_in(client, provider))
    assert ("trying again will not help" in page, "Try again later" in page) == (True, False)
    assert ("URN_REGISTRY_OIDC_SECRET" in caplog.text, "hunter2" in caplog.text) == (True, False)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("error=invalid_scope", "will not help"),
        ("error=temporarily_unavailable", "Try again later"),
        ("error=login_required", "cancelled or refused"),
        ("code=expired", "took too long"),
    ],
)
def test_each_kind_of_refusal_is_named(client, provider, answer, cause):
    (state,) = parse_qs(urlsplit(leave(client)).query)["state"]
    back = f"/accounts/oidc/sso/login/callback/?state={state}&{answer}"
    assert cause in text(client.get(back, follow=True))


def test_a_refusal_and_a_reply_that_is_used_twice_are_named(client, provider):
    back = provider.answer(leave(client), action="deny")
    assert "cancelled or refused" in text(client.get(back, follow=True))
    client.get(back := provider.answer(leave(client), sub="staff"))
    client.logout()
    assert "used twice" in text(client.get(back, follow=True))


def test_a_provider_that_is_down_is_named(client, provider, configure):
    back = provider.answer(leave(client), sub="staff")
    configure({"URN_REGISTRY_OIDC_URL": f"http://localhost:{free_port()}"})
    for page in (client.get(back, follow=True), press(client, client.get(LOGIN), SIGN_IN)):
        assert "could not get an answer" in text(page)
    assert not Account.objects.exists()


def test_the_proxy_that_was_set_at_the_start_is_used(client, provider, configure, monkeypatch):
    configure({"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": ""})
    monkeypatch.delenv("http_proxy")
    assert "could not get an answer" in text(press(client, client.get(LOGIN), SIGN_IN))


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"SECRET": ""}, "SECRET is not set"),
        ({"URL": "http://login.example.org"}, "issuer"),
        ({"AUTH_METHOD": "post"}, "client_secret_post"),
    ],
)
def test_a_wrong_setting_is_refused(provider, configure, variables, cause):
    with pytest.raises(ImproperlyConfigured, match=cause):
        configure({f"URN_REGISTRY_OIDC_{key}": value for key, value in variables.items()})
