"""What people do, by keyboard alone."""

import re

from playwright.sync_api import expect

from tests.factories import TEXTS

expect.set_options(timeout=30_000)


def reach(page, control):
    """Press Tab until the control has the focus."""
    page.wait_for_load_state()  # A page that is still loading may lack the control or its scripts.
    focused = control.and_(page.locator(":focus"))
    for _ in range(150):
        if focused.count():
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"the keyboard cannot reach {control}")


def press(page, name, role="button"):
    reach(page, page.get_by_role("main").get_by_role(role, name=name, exact=True))
    # Not `expect_navigation`, which a draft's form also satisfies when it changes its address.
    with page.expect_event("load"):
        page.keyboard.press("Enter")


def unfold(page, name):
    """Open the fold that a field lies in, if it is closed."""
    fold = page.locator(f"details:not([open]):has([name={name}]) > summary")
    if fold.count():
        reach(page, fold.first)
        page.keyboard.press("Enter")


def type_into(page, **fields):
    for name, value in fields.items():
        unfold(page, name)
        if name in ("kind", "track"):
            reach(page, page.locator(f"[name={name}]:checked"))
            while not page.locator(f"[name={name}][value={value}]").is_checked():
                page.keyboard.press("ArrowDown")
        else:
            reach(page, page.locator(f"[name={name}]"))
            page.keyboard.press("ControlOrMeta+a")
            page.keyboard.insert_text(value)


def submit(page, kind="formal", nid="", track="community", warning="", **fields):
    """Returns the request's number."""
    page.goto("/requests/new/")
    type_into(page, nid=nid, title=TEXTS["title"], kind=kind, track=track)
    type_into(page, **{key: text for key, text in TEXTS.items() if key != "title"} | fields)
    press(page, "Submit for review")
    if warning:
        shows_finding(page, warning)
        press(page, "Submit anyway")
    return int(re.search(r"/requests/(\d+)/$", page.url)[1])


def review(page, number, *buttons, note=None):
    page.goto(f"/admin/namespaces/request/{number}/change/")
    if note:
        type_into(page, note=note)
    for name in buttons:
        fold = page.locator(f".rare-moves:has(button:text-is('{name}')) > summary")
        if fold.count():
            reach(page, fold)
            page.keyboard.press("Enter")
        press(page, name)


def shows_finding(page, code):
    expect(page.locator(f".findings [data-code={code}]").first).to_be_visible()


def shows(page, text):
    expect(page.get_by_role("main")).to_contain_text(text)
