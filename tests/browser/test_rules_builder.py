import pytest
from playwright.sync_api import expect

from .builder_steps import (
    choose,
    finish_and_submit,
    open_builder,
    part,
    propose_from,
    use_rules,
)
from .steps import press, review, shows, type_into
from .test_accessibility import faults


@pytest.fixture
def site(instance):
    instance.script('make_account("owner"), make_account("expert", "expert")')
    instance.start()
    return instance


def test_from_three_examples_to_enforced_rules_without_javascript(site, visit):
    owner, expert = (visit(name, java_script_enabled=False) for name in ("owner", "expert"))
    open_builder(owner)
    propose_from(owner)
    expect(owner.get_by_label("Pattern")).to_have_value("urn:bridge:{country}:{number}")
    expect(part(owner, "country").get_by_label("Length")).to_be_hidden()
    choose(owner, "number", length="4 to 6")
    with owner.expect_navigation():
        owner.get_by_label("Pattern").press("Enter")
    shows(owner, "{number} is 4 to 6 digits")
    use_rules(owner)
    review(expert, finish_and_submit(owner), "Approve", "Register", "Confirm")

    def status(nss):
        return site.api(f"urns/check/?urn=urn:bridge:{nss}")["status"]

    assert [status(nss) for nss in ("BE:123456", "be:1234")] == ["conforming"] * 2
    assert [status(nss) for nss in ("XX:1234", "BE:123", "BE")] == ["nonconforming"] * 3


def test_each_state_is_accessible(site, visit):
    page = visit("owner")
    found = {}

    def scan(state, text):
        shows(page, text)
        found[state] = list(faults(page))

    page.goto("/requests/new/")
    type_into(page, abnf="two letters, then a number", resolver="https://example.org/{NSS}")
    type_into(page, syntax="My own words.")
    scan("pointed", "You need not write ABNF yourself")
    press(page, "Open the rules builder")
    propose_from(page)
    scan("proposed", "It resolves to https://example.org/nl:4071")
    choose(page, "country", "list")
    choose(page, "number", length="many")
    press(page, "Show what passes")
    scan("faulty", "Write a length as")
    choose(page, "country", values="NL, DE")
    choose(page, "number", length="4")
    press(page, "Show what passes")
    press(page, "Use these rules")
    scan("refused", "These rules refuse “urn:bridge:FR:9000”")
    choose(page, "country", values="NL, DE, FR")
    page.get_by_label("Replace my ABNF").check()
    use_rules(page)
    scan("used", "The rules have no errors")
    page.goto("/guide/model/")
    scan("model", "Footbridges")
    assert {state: list_ for state, list_ in found.items() if list_} == {}
