"""What a phone shows without scrolling."""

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
