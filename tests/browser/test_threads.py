"""Review in threads, in Chromium against the real server."""

import pytest

from . import thread_steps as threads
from .steps import press, review, shows, type_into
from .test_accessibility import faults

ADMIN = "/admin/namespaces/request/1/change/"
DISCUSSION = """
    from namespaces import workflow
    from namespaces.models import Request, Stance
    from registry.accounts.models import Account
    request, expert = Request.objects.get(), Account.objects.get(role="expert")
    owner = request.owner
    gone = workflow.comment(request, expert, "**Who?**", ["assignment"], quote="Each member")
    workflow.reply(gone, owner, "See `members`:\\n\\n- [a list](https://example.org/)\\n- RFC 8141")
    workflow.resolve_thread(workflow.comment(request, expert, "Where?", ["documentation"]), expert)
    workflow.suggest(request, expert, "purpose", "dried specimens", quote="pressed specimens")
    fields = ["syntax", "security_and_privacy"]
    workflow.take_position(request, expert, Stance.REQUEST_CHANGES, "Say more.", fields=fields)
    resubmit(request, assignment="The secretary numbers sheets, and never reuses a number.")
    workflow.comment(request, owner, "What should I add?")
"""


@pytest.fixture
def request_(instance):
    instance.script("""
        make_account("expert", "expert")
        submitted(make_account("owner"), abnf="NSS = 1*DIGIT", resolver="https://example.org/{NSS}")
    """)
    instance.start()


def test_a_suggestion_is_applied_and_a_thread_resolved(request_, instance, visit):
    owner, expert = (visit(name, java_script_enabled=False) for name in ("owner", "expert"))
    review(expert, 1)
    threads.suggest(expert, "purpose", "pressed", "dried", "Not all are pressed.")
    threads.comment_on(expert, "security_and_privacy", "And of *who* found it?", "where a plant")
    review(expert, 1, "Request changes", note="See my two threads.")

    owner.goto("/requests/1/")
    threads.apply_suggestion(owner, "purpose")
    threads.resolve(owner, "purpose")
    threads.reply(owner, "security_and_privacy", "Nothing of that either.")
    threads.submit_next_round(owner, 1, "I took your wording.")

    review(expert, 1)
    shows(expert, "Asked for, unchanged: Security and Privacy")
    shows(expert, "I took your wording.")
    threads.resolve(expert, "security_and_privacy")
    assert expert.locator("#unchanged").count() == 0
    review(expert, 1, "Approve", "Register", "Confirm")
    assert "the dried specimens" in instance.api("namespaces/herbarium/")["template"]["purpose"]


def test_a_selection_is_quoted_and_typing_outlives_applying(request_, visit):
    owner, expert = visit("owner"), visit("expert")
    expert.goto(ADMIN)
    expert.locator("[data-quotable=purpose] p").click(click_count=3)
    with expert.expect_navigation():
        expert.get_by_role("link", name="Suggest other words").click()
    assert expert.input_value("[name=quote]").startswith("Names the pressed")
    type_into(expert, wording="Names ferns.")
    press(expert, "Suggest it")

    owner.goto("/requests/1/edit/")
    owner.fill("[name=syntax]", "The NSS is a number.")
    threads.apply_suggestion(owner, "purpose")
    assert owner.input_value("[name=purpose]") == "Names ferns."
    assert owner.input_value("[name=syntax]") == "The NSS is a number."


def test_the_states_of_a_discussion_are_accessible(request_, instance, visit):
    instance.script(DISCUSSION)
    owner, expert = visit("owner"), visit("expert")
    found = {}
    for page, address, button, expected in [
        (owner, "/requests/1/?on=syntax&try=1x", None, "Refused"),
        (owner, "/requests/1/edit/", None, "Apply to the draft"),
        (owner, "/requests/1/submit/", None, "Asked for, unchanged"),
        (owner, "/requests/1/threads/1/", "Reply", "There is a problem"),
        (expert, f"{ADMIN}?on=rules&suggests=1&try=12", None, "is waiting for an answer"),
        (expert, f"{ADMIN}?on=rules&suggests=1", "Suggest it", "There is a problem"),
    ]:
        page.goto(address)
        if button:
            press(page, button)
        shows(page, expected)
        page.evaluate("document.querySelectorAll('.thread details').forEach(d => d.open = true)")
        found[address] = list(faults(page))
    assert {address: each for address, each in found.items() if each} == {}
