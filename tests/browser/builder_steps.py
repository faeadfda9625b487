"""What a registrant does in the rules builder, by keyboard alone."""

import re

from tests.factories import TEXTS

from .steps import press, reach, shows, type_into

NAMES = ("urn:bridge:NL:4071", "urn:bridge:DE:0815", "urn:bridge:FR:9000")


def open_builder(page):
    """Start a new request, and go from its empty form to the builder."""
    page.goto("/requests/new/")
    press(page, "Build the rules")


def propose_from(page, names=NAMES):
    type_into(page, examples="\n".join(names))
    press(page, "Propose a pattern")


def part(page, name):
    return page.get_by_role("group", name=name, exact=True)


def choose(page, name, holds=None, optional=None, **typed):
    """Say what a part holds. `typed` is its length or its values."""
    if holds:
        control = part(page, name).get_by_label("Holds")
        reach(page, control)
        page.keyboard.press("Home")
        for _ in range(
            control.locator("option").evaluate_all("o => o.map(e => e.value)").index(holds)
        ):
            page.keyboard.press("ArrowDown")
    for key, text in typed.items():
        type_into(page, **{part(page, name).get_by_label(key).get_attribute("name"): text})
    tick = part(page, name).get_by_label("It can be left out")
    if optional not in (None, tick.is_checked()):
        reach(page, tick)
        page.keyboard.press("Space")


def use_rules(page):
    press(page, "Use these rules")
    shows(page, "The rules are in your draft")


def finish_and_submit(page, **fields):
    """Answer all but Syntax, which the builder wrote. Returns the request's number."""
    type_into(page, **{key: text for key, text in TEXTS.items() if key != "syntax"} | fields)
    press(page, "Submit for review")
    return int(re.search(r"/requests/(\d+)/$", page.url)[1])


def submit_from_examples(page, names=NAMES, **fields):
    """Go from example names to a submitted request with rules. Returns its number."""
    open_builder(page)
    propose_from(page, names)
    use_rules(page)
    return finish_and_submit(page, **fields)
