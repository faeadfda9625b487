"""Back, reload, double clicks and leaving lose nothing that was typed or uploaded."""

import re

from playwright.sync_api import expect

from .builder_steps import choose, part, propose_from
from .steps import press, shows, type_into

DRAFTS = "print(Draft.objects.count())"


def site(instance):
    instance.script("""
        owner, expert = make_account("owner"), make_account("expert", "expert")
        submitted(make_account("other"))
    """)
    instance.start()


def test_back_from_the_builder_leads_to_the_same_draft_and_the_same_choices(instance, visit):
    site(instance)
    page = visit("owner")
    page.goto("/requests/new/")
    page.fill("[name=purpose]", "Typed a moment ago")
    page.get_by_role("button", name="Build the rules").dblclick()
    page.wait_for_url(re.compile("/rules/$"))
    propose_from(page)
    with page.expect_response(
        lambda reply: (
            reply.status == 204
            and "list" in reply.request.post_data
            and "NL, DE, FR, BE" in reply.request.post_data
        )
    ):
        choose(page, "country", "list", Values="NL, DE, FR, BE")
    page.go_back()
    page.go_back()
    expect(page.locator("[name=purpose]")).to_have_value("Typed a moment ago")
    page.go_forward()
    expect(part(page, "country").get_by_label("Values")).to_have_value("NL, DE, FR, BE")
    assert instance.script(DRAFTS) == "2\n"


def test_a_document_is_saved_and_its_offers_outlast_a_reload(instance, visit):
    site(instance)
    page = visit("owner")
    page.goto("/requests/new/")
    type_into(page, purpose="Mine.", nid="sheets")
    with page.expect_event("load"):
        page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("/edit/$"))
    shows(page, "Your draft is saved")
    assert "choose its file" not in page.content()

    type_into(page, pasted="Dear all,\n\nPurpose: Theirs.\n\nSyntax: Digits.")
    page.once("dialog", lambda warning: warning.dismiss())
    with page.expect_event("dialog"):
        page.get_by_role("link", name="Guide", exact=True).click(no_wait_after=True)
    press(page, "Read it into the form")
    page.reload()
    expect(page.locator("[name=syntax]")).to_have_value("Digits.")
    page.get_by_label("Append the document’s to mine").check()
    press(page, "Apply my choices")
    expect(page.locator("[name=purpose]")).to_have_value("Mine.\n\nTheirs.")

    press(page, "Earlier states of this draft", "link")
    page.locator("tbody a").first.click()
    press(page, "Go back to this state")
    expect(page.locator("[name=purpose]")).to_have_value("Mine.")


def test_an_experts_wording_and_ticks_outlast_a_reload(instance, visit):
    site(instance)
    page = visit("expert")
    page.goto("/admin/namespaces/request/1/change/?on=purpose&suggests=1")
    page.get_by_label("Your wording").fill("Names dried plants.")
    page.get_by_text("Name the fields that need work").click()
    page.locator("[name=about][value=syntax]").check()
    page.goto(page.url + "&again")
    expect(page.get_by_label("Your wording")).to_have_value("Names dried plants.")
    expect(page.locator("[name=about][value=syntax]")).to_be_checked()
    page.goto("/admin/namespaces/request/1/change/?on=syntax&suggests=1")
    expect(page.get_by_label("Your wording")).to_have_value(re.compile("^The NSS"))


def test_a_reload_at_once_neither_loses_the_words_nor_blames_another_tab(instance, visit):
    site(instance)
    page = visit("other")
    page.on("dialog", lambda warning: warning.accept())
    page.goto("/requests/1/edit/")
    for words in ("One", "One two", "One two three"):
        page.fill("[name=purpose]", words)
        page.reload()
        expect(page.locator("[name=purpose]")).to_have_value(words)
    expect(page.locator("#autosave")).to_have_text("Draft saved.")
