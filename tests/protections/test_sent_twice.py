"""Every form is safe to send twice, twice at once, and from a stale page."""

import copy
import json
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
from django.urls import resolve

from tests.factories import PASSWORD
from tests.pages import press
from tests.routes import furnish
from tests.web.test_every_route import listed

from .steps import NEW_PASSWORD
from .walking import HOUSEKEEPING, Browser, changed_since, database, errors_on, undone, walk

pytestmark = [pytest.mark.slow, pytest.mark.once]

# These take a POST and store nothing, or Django's admin refuses whatever is sent.
STORE_NOTHING = """check oai live-* *-feed api:root api:lint api:urn-check admin:index
    mfa_download_recovery_codes admin:app_list admin:view_on_site admin:*_history
    admin:*_event_* admin:*_job_add
    admin:*_job_change admin:*_message_add admin:*_message_change
    admin:*_body_delete admin:*_body_changelist admin:*_request_changelist
    admin:*_namespace_changelist admin:accounts_account_add admin:accounts_account_delete"""
# These lead to a route that is walked, or share its code.
LEAD_ELSEWHERE = """admin:login admin:logout admin:password_change
    admin:*_job_delete admin:*_message_changelist"""
# These only sign in, or need a state that no walk can reach: no password, or no registrar.
SIGN_IN = "mfa_*authenticate account_*_code account_set_password first-registrar"
SIGN_IN += " openid_connect_* socialaccount_*"  # tests/accounts/test_single_sign_on.py has them
# A hold would stop the rest of the walk. tests/backup/ sends this twice, and from a stale page.
NEEDS_A_HOLD = "admin:resume-site"
HAVE_KEYS = (
    "api:names api:mint api:move api:undo api:branches dnb"  # Their own tests repeat their calls.
)


def test_the_walk_takes_every_route_that_takes_a_post(objects, scene, as_):
    addresses, walked = furnish(objects.owner, objects.expert, objects.registrar), set()
    for visit in walk(scene):
        address, _ = form = visit.fill("Plain words")
        walked.add(resolve(urlsplit(address).path).view_name)
        visit.send(form)
    taking = {
        name
        for name, address in addresses.items()
        if not listed(name, STORE_NOTHING, LEAD_ELSEWHERE, SIGN_IN, NEEDS_A_HOLD, HAVE_KEYS)
        and name not in walked
        and as_(objects.registrar).post(address).status_code != 405
    }
    assert taking == set()


def test_a_second_send_changes_nothing_and_shows_the_first_outcome(scene):
    for visit in walk(scene):
        form, before = visit.fill("Plain words"), database()
        first = visit.send(form)
        assert visit.step.asks or changed_since(before), f"{visit} did nothing"
        after, second = database(), visit.browser.send(*form)
        assert (second.status, second.location) == (first.status, first.location), str(visit)
        if not visit.step.asks:
            assert (changed_since(after), second.text) == (set(), first.text), str(visit)


def test_a_second_click_with_the_old_session_stays_signed_in(owner, as_):
    client = as_(owner)
    page = client.get("/accounts/password/change/")
    typed = {"oldpassword": PASSWORD, **NEW_PASSWORD}
    before = copy.deepcopy(client.cookies)
    press(client, page, "Change password", **typed)
    client.cookies = before  # A browser drops the first reply at the second click.
    press(client, page, "Change password", **typed)
    assert client.get("/accounts/profile/").status_code == 200


def test_two_sends_at_once_do_what_one_does(scene, instance):
    for visit in walk(scene):
        visit.send(visit.fill("Plain words"))
    # A job process would deliver the mail, which is counted too.
    instance.start(workers=2, options=["--no-jobs"])
    prelude = "from tests.protections.scene import *; from tests.protections.walking import *\n"
    there = json.loads(instance.script(prelude + "print(json.dumps(as_data(set_the_scene())))"))
    with ThreadPoolExecutor(2) as clicks:
        for visit in walk(there, url=instance.url):
            form, twin = visit.fill("Plain words"), Browser(url=instance.url)
            twin.client.cookies.update(visit.browser.client.cookies)
            second, first = clicks.submit(twin.send, *form), clicks.submit(visit.send, form)
            assert first.result()[1:3] == second.result()[1:3], str(visit)
    counts = "{label: len(rows) for label, rows in database((*HOUSEKEEPING, 'jobs.Job')).items()}"
    counted = json.loads(instance.script(f"{prelude}print(json.dumps({counts}))"))
    # allauth tells of a new factor and of new codes on a commit, which the walk here never makes.
    counted["outbox.Message"] -= 2
    assert counted == {k: len(rows) for k, rows in database((*HOUSEKEEPING, "jobs.Job")).items()}


def test_a_stale_page_undoes_nothing_and_keeps_what_was_typed(scene):
    wrong = []
    for visit in walk(scene):
        stale = visit.fill("Older words")
        visit.send(visit.fill("Newer words"))
        newer = holding("Newer words")
        with undone(visit.browser):
            page = visit.browser.follow(visit.browser.send(*stale))
            is_unsaved = visit.step.has_text and not (visit.step.asks or holding("Older words"))
            # Sign-up never says that an address is taken, as that would tell who has an account.
            # And whoever signs up last has an address that is not yet confirmed.
            is_sign_up = visit.step.button == "Sign up"
            is_unsaved &= not is_sign_up
            faults = {
                "failed": page.status >= 500,
                "replaced a newer text": not (is_sign_up or newer <= holding("Newer words")),
                "dropped what was typed": is_unsaved and "Older words" not in page.text,
                "did not say why": is_unsaved and not errors_on(page),
            }
        wrong += [f"{visit} {fault} ({page.status})" for fault in faults if faults[fault]]
    assert not wrong, "\n".join(wrong)


def holding(text):
    """The table and the number of each row that holds the text, with how often it does."""
    return {
        (label, row.partition(",")[0], row.count(text))
        for label, rows in database().items()
        for row in rows
        if text in row
    }
