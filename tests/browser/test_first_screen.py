"""What a page shows without scrolling."""

from playwright.sync_api import expect


def test_the_example_and_a_search_result_are_in_the_first_screen(instance, visit):
    instance.script("""
        make_branch("urn:example:")
        record("urn:example:1", title="Royal fern")
    """)
    instance.start()
    page = visit(viewport={"width": 375, "height": 667}, java_script_enabled=False)
    for address, link in {
        "/": "Try this URN",
        "/?q=royal": "urn:example:1",
        "/?q=isbn&kind=formal": "isbn",
        "/?q=urn:example:1": "Royal fern",
    }.items():
        page.goto(address)
        expect(page.get_by_role("link", name=link, exact=True)).to_be_in_viewport(ratio=1)


def test_an_expert_decides_a_second_round_without_scrolling(instance, visit):
    instance.script("""
        from namespaces import workflow
        expert, request = make_account("expert", "expert"), submitted(make_account("owner"))
        workflow.take_position(request, expert, "request_changes", "Who?", fields=["assignment"])
        resubmit(request, assignment="The secretary numbers sheets, and never reuses a number.")
    """)
    instance.start()
    page = visit("expert", viewport={"width": 1280, "height": 720}, java_script_enabled=False)
    page.goto("/admin/namespaces/request/1/change/")
    for part in ("#turn", ".open-thread", ".diff", "button[value=approve]"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    page.click(".open-thread a")
    page.click("button[value=approve]")
    expect(page.get_by_text("You approved.")).to_be_in_viewport(ratio=1)
