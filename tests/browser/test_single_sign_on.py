"""A whole sign-in through a provider on loopback, under the site's security policy."""

import time

from tests.harness.identity_provider import running_provider
from tests.harness.smtp import code_in
from tests.harness.waiting import eventually, free_port

from .steps import press, shows, type_into

BUTTON = "Sign in with Example University"


def test_a_refusal_a_sign_in_a_change_of_address_and_a_provider_that_is_down(
    instance, visit, monkeypatch
):
    with running_provider(monkeypatch) as provider:
        claims = {"email": "staff@example.org", "email_verified": True, "name": "Staff"}
        provider.add_person("staff", **claims, auth_time=int(time.time()) - 3_600)
        # The proxy answers nothing, so this works only if a worker still knows to pass it by.
        proxy = {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": "localhost"}
        instance.env |= provider.settings | proxy
        instance.start()
        page = visit(also=provider.url)
        page.goto("/requests/new/")
        press(page, BUTTON)
        page.get_by_role("button", name="Deny").click()
        shows(page, "cancelled or refused")

        page.goto("/requests/new/")
        press(page, BUTTON)
        page.fill("input[name=sub]", "staff")
        page.get_by_role("button", name="Authorize").click()
        shows(page, "Register a namespace")

        page.goto("/accounts/close/")
        provider.add_person("staff", **claims, auth_time=int(time.time()))
        press(page, "Sign in again with Example University")
        page.fill("input[name=sub]", "staff")
        page.get_by_role("button", name="Authorize").click()
        shows(page, "That confirms who you are")

    page.goto("/accounts/email/")
    type_into(page, email="moved@example.org")
    press(page, "Change address")
    type_into(page, code=eventually(lambda: code_in(instance.output)))
    press(page, "Confirm")
    page.goto("/accounts/email/")
    shows(page, "address is moved@example.org")

    page = visit()
    page.goto("/accounts/login/")
    press(page, BUTTON)
    shows(page, "could not get an answer")
