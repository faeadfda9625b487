"""Every page that a route serves, and the error states: WCAG 2.2 AA, width and weight."""

import json

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.factories import PASSWORD

from .steps import unfold

TAGS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
# Only these can depend on the width or the colours, so only these are checked twice.
RULES_OF_APPEARANCE = [
    "color-contrast",
    "link-in-text-block",
    "scrollable-region-focusable",
    "target-size",
]
WEIGHT = """() => ["navigation", "resource"].flatMap(type => performance.getEntriesByType(type))
    .reduce((sum, entry) => sum + entry.encodedBodySize, 0)"""
# With `preload`, axe itself would add an inline style, which the policy forbids.
VIOLATIONS = """async (runOnly) =>
    (await axe.run({runOnly, resultTypes: ["violations"], preload: false})).violations
        .map(each => `${each.id}: ${each.nodes[0].html.slice(0, 150)}`)"""
FAILING_LINKS = {
    "missing": "/nothing",
    "near miss": "/names/urn:herbarium:1.",
    "wrong link": "/urn:herbarium:1x",
    "tombstone": "/urn:herbarium:11",
}
ERROR_STATES = [
    (
        "owner",
        "new-request",
        {"nid": "ab", "abnf": "NSS = x"},
        "Submit for review",
        "There is a problem",
    ),
    ("owner", "new-request", {"pasted": "Hello"}, "Read it into the form", "There is a problem"),
    ("owner", "edit-request", {"abnf": "NSS = DIGIT"}, "Preview", "Some names"),
    ("owner", "request", {}, "Comment", "There is a problem"),
    ("owner", "request", {}, "Withdraw", "for good"),
    ("owner", "mfa_activate_totp", {"password": PASSWORD}, "Confirm", "Scan this"),
    ("registrar", "admin:namespaces_request_change", {}, "Register", "cannot be undone"),
    ("registrar", "admin:withhold", {}, "Confirm", "There is a problem"),
    (
        None,
        "account_login",
        {"login": "a@example.org", "password": "x"},
        "Sign in",
        "There is a problem",
    ),
    (None, "check", {"urn": "urn:oid:1\nurn:x\n" * 4}, "Check", "4 of 8"),
]


def faults(page):
    """What is wrong with the page in a narrow, dark window, and in a wide, light one."""
    page.evaluate(Axe().axe_script)
    for width, scheme, rules in ((375, "dark", TAGS), (1280, "light", RULES_OF_APPEARANCE)):
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(color_scheme=scheme)
        # Admin's links fade from one colour to the next.
        page.evaluate("document.getAnimations().forEach(each => each.finish())")
        yield from (f"{width}: {each}" for each in page.evaluate(VIOLATIONS, rules))
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            yield f"{width}: scrolls sideways"


def test_every_page(instance, visit):
    addresses = json.loads(
        instance.script("""
            from tests.routes import furnish
            people = make_account("owner"), *(make_account(r, r) for r in ("expert", "registrar"))
            print(json.dumps(furnish(*people, text="A" + "a" * 60)))
        """)
    )
    addresses |= {
        "with rules": "/namespaces/fdc/",
        "verdict": "/?q=urn:isbn:1",
    } | FAILING_LINKS
    del addresses["apply-in-draft"]  # It is the draft's form, whose script restores its address.
    instance.start()
    pages = {name: visit(name) for name in (None, "owner", "registrar")}
    found, scanned = {}, set()

    for name, address in addresses.items():
        for who, page in pages.items():
            reply = page.request.get(address, max_redirects=0, headers={"Accept": "text/html"})
            is_page = reply.headers.get("content-type", "").startswith("text/html")
            if is_page and (reply.ok or name in FAILING_LINKS):
                page.goto(address)
                assert page.url == instance.url + address
                found[name] = list(faults(page))
                if who is None and page.evaluate(WEIGHT) >= 100_000:
                    found[name].append("100 kB or more")
                scanned.add(name)
                break
    for who, name, fields, button, expected in ERROR_STATES:
        page = pages[who]
        page.goto(addresses[name])
        for field, value in fields.items():
            unfold(page, field)
            page.fill(f"[name={field}]", value)
        with page.expect_navigation():
            page.get_by_role("button", name=button, exact=True).click()
        # A draft's form changes its address before it is sent, which also counts as navigation.
        expect(page.locator("main")).to_contain_text(expected)
        page.wait_for_load_state()
        found[f"{name}, {button}"] = list(faults(page))

    assert {name: list_ for name, list_ in found.items() if list_} == {}
    assert {"home", "edit-request", "admin:namespaces_request_change", *FAILING_LINKS} <= scanned
    assert len(scanned) > 40
