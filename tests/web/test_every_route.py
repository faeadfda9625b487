"""Each route is opened by each role. One that is not listed here must be for registrars."""

from fnmatch import fnmatch

import pytest
from django.db import connection
from django.http import HttpResponse
from django.test import Client
from django.test.utils import CaptureQueriesContext

from namespaces import workflow
from namespaces.models import Comment, Draft, Request
from namespaces.rights import OPERATOR
from namespaces.takedown.redaction import take_down
from namespaces.takedown.withholding import withhold_comment, withhold_round
from registry.accounts.models import Account
from tests.factories import (
    PASSWORD,
    approve_and_register,
    make_account,
    make_branch,
    record,
    registered,
    revision_of,
    submitted,
)
from tests.pages import html
from tests.routes import RESERVED, furnish

pytestmark = [pytest.mark.slow, pytest.mark.once]

PUBLIC = """home check guide uri-res healthz *-feed api:* iana:* namespace compare-* version*
    branch about-branch name pasted-urn download-* model-template* oai dnb *-link
    requests request round* report thread account_login account_signup account_inactive
    account_reset_password* privacy imprint logo registers"""
SIGNED_IN = """my-requests new-request live-* tokens ask-for-* profile close-account
    account_logout account_email account_change_password account_*reauthenticat* mfa_index
    mfa_activate_totp new-thread"""
OWNER = """edit-request discard-request draft-* coauthors maintainers invitation add-name
    mint-name edit-name withdraw-name reinstate-name delete-name upload-* job branch-* confirm-*
    delegate-branch hand-over-branch take-back-branch build-rules submit-request apply-in-draft
    undo-batch amend-request depositor edit-depositor harvest-run move-addresses correct*
    retire-move
    hand-over vouch-for-address"""
EXPERT = "admin:index admin:app_list admin:jsi18n admin:namespaces_request_* admin:*_done"
# These open for nobody here: they need a token or a second factor, lead elsewhere, or are off.
CLOSED = """first-registrar account_confirm_*_code account_set_password mfa_authenticate
    account_email_verification_sent
    mfa_reauthenticate mfa_deactivate_totp mfa_*_recovery_codes admin:login admin:logout
    admin:password_change admin:autocomplete admin:view_on_site admin:accounts_account_add
    admin:*_event_add admin:*_message_add admin:*_job_add admin:*_job_delete
    admin:*_body_delete admin:*_event_delete
    admin:accounts_account_delete openid_connect_* socialaccount_*"""
MAY_OPEN = {
    "anonymous": [PUBLIC],
    "outsider": [PUBLIC, SIGNED_IN],
    "owner": [PUBLIC, SIGNED_IN, OWNER],
    "expert": [PUBLIC, SIGNED_IN, EXPERT],
    "registrar": [PUBLIC, SIGNED_IN, "admin:* redact-* delegate-branch correct*"],
}
# Someone who is signed in is sent on from these.
ENTRANCES = "account_login account_signup"
POST_ONLY = "live-* api:lint"
NEEDS_TOKEN = "api:mint api:move api:undo api:job"  # Their own tests try each kind.
MARKUP = "<script>x</script>\"'><img src=x>{{7*7}}"


def listed(name, *lists):
    return any(fnmatch(name, pattern) for patterns in lists for pattern in patterns.split())


def everything_served(client, addresses):
    """Each reply that is text, which all are but the logo."""
    replies = {name: client.get(address) for name, address in addresses.items() if name != "logo"}
    return {
        name: HttpResponse(b"".join(r), headers=r.headers) if r.streaming else r
        for name, r in replies.items()
    }


@pytest.mark.parametrize("role", MAY_OPEN)
def test_a_role_opens_only_its_own_routes(role, request, as_, owner, expert, registrar):
    addresses = furnish(owner, expert, registrar)
    wrong = {}
    for name, address in addresses.items():
        if listed(name, NEEDS_TOKEN):
            continue
        client = Client() if role == "anonymous" else as_(request.getfixturevalue(role))
        client.defaults["HTTP_ACCEPT"] = "text/html,*/*"
        if name == "mfa_activate_totp" and role != "anonymous":
            client.post("/accounts/reauthenticate/", {"password": PASSWORD})
        if listed(name, POST_ONLY):
            reply = client.post(address, "Namespace ID: x\nPurpose: y\nSyntax: z", "text/plain")
        else:
            reply = client.get(address, follow=name == "api:root")
        may = listed(name, *MAY_OPEN[role]) and not listed(name, CLOSED)
        may = may and (role == "anonymous" or not listed(name, ENTRANCES))
        if reply.status_code not in ((200,) if may else (302, 403, 404)):
            wrong[name] = reply.status_code
    assert wrong == {}


def test_users_text_stays_text(as_, owner, expert, registrar):
    Account.objects.update(display_name=MARKUP)
    addresses = furnish(owner, expert, registrar, MARKUP)
    showing = set()
    for account in (owner, registrar):
        for name, reply in everything_served(as_(account), addresses).items():
            if reply.get("Content-Type", "").startswith(("text/html", "application/atom")):
                assert "<script>x" not in reply.text, name
                assert "<img src=x" not in reply.text, name
                showing.update([name] * ("&lt;script&gt;" in reply.text))
    assert {"home", "request", "namespace", "admin:namespaces_request_change"} <= showing


def test_drafts_reserved_names_and_addresses_are_private(as_, owner, outsider, expert, registrar):
    addresses = furnish(owner, expert, registrar)
    Draft.objects.update(nid="hush", title="hush", purpose="hush", abnf="hush")
    unsent = Request.objects.get(state="draft").pk
    for account in (outsider, expert, registrar):
        client = as_(account)
        for name, reply in everything_served(client, addresses).items():
            assert "hush" not in reply.text, name
            assert RESERVED not in reply.text, name
            assert account == registrar or owner.email not in reply.text, name
        for base in ("/requests/{}/", "/requests/{}/edit/", "/api/v1/requests/{}/"):
            assert client.get(base.format(unsent)).status_code == 404
    assert as_(registrar).get(f"/admin/namespaces/request/{unsent}/change/").status_code == 404


def test_withheld_text_is_served_nowhere(as_, owner, outsider, expert, registrar):
    addresses = furnish(owner, expert, registrar, "Slander")
    addresses["search"] = "/api/v1/namespaces/?q=slander&origin=local"
    addresses["its request"] = Request.objects.get(nid="herbarium").get_absolute_url()
    del addresses["version-source"]  # IANA's, which only an import changes
    client = as_(expert)

    def leaks():
        served = everything_served(client, addresses)
        return {name for name, reply in served.items() if "Slander" in reply.text}

    assert {"namespace", "request", "api:request", "search"} <= leaks()
    for comment in Comment.objects.all():
        withhold_comment(comment, registrar, "Abuse.")
    request = Request.objects.get(nid="railsign")
    withhold_round(request.round, registrar, "Abuse.")
    take_down("Slander", OPERATOR, "Abuse.")
    assert leaks() == set()
    assert Request.objects.get(nid="railsign").state == "changes_requested"
    assert client.get("/api/v1/namespaces/herbarium/versions/1/").json()["correction"] == 2
    assert "withheld some text" in client.get(request.get_absolute_url()).text


def test_the_number_of_queries_does_not_grow(as_, owner, expert, registrar):
    addresses = furnish(owner, expert, registrar)
    del addresses["healthz"]
    clients = [as_(owner), as_(registrar)]

    def counts():
        for client in clients:
            for name, address in addresses.items():
                client.get(address)
                with CaptureQueriesContext(connection) as queries:
                    client.get(address)
                yield name, len(queries)

    before = list(counts())
    request = Request.objects.get(nid="railsign")
    for number in range(3):
        person = make_account(f"person{number}", "expert")
        namespace = registered(owner, person, f"more{number}")
        approve_and_register(revision_of(namespace, owner), person)
        submitted(person, f"open{number}")
        workflow.comment(request, person, "Hello.")
        make_branch(f"urn:herbarium:1{number + 2}", person)
        record(f"urn:herbarium:10{number}")
    assert list(counts()) == before
    assert [each for each in before if each[1] > 36] == []


@pytest.mark.parametrize(
    "address",
    [
        "/?q=a%00b",
        "/?page=" + "9" * 5000,
        "/?kind=nonsense",
        "/branches/urn:nobody:",
        "/branches/%FF",
        "/names/urn:example:nothing",
        "/urn:a%20b",
        "/name/" + "9" * 30 + "/edit/",
        "/namespaces/a%00b/",
        "/namespaces/%E2%84%AAnx/",
        "/namespaces/isbn/versions/" + "9" * 30 + "/",
        "/requests/" + "9" * 30 + "/",
        "/requests/?page=-1",
        "/requests/" + "9" * 30 + "/edit/",
        "/admin/namespaces/request/?owner=" + "9" * 30,
        "/requests/new/?revise=%FF",
        "/admin/namespaces/request/" + "9" * 30 + "/change/",
    ],
    ids=lambda address: address[:40],
)
def test_a_bad_address_gets_a_4xx_page(as_, registrar, address):
    reply = as_(registrar).get(address, headers={"Accept": "text/html"})
    assert reply.status_code in (400, 404)
    assert html(reply).find_class("site-header")
