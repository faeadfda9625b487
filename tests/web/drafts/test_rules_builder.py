import pytest
from django.test import Client

from namespaces import workflow
from namespaces.models import BuilderChoices, Draft, Request
from namespaces.people.closing_accounts import close_account
from namespaces.rights import OPERATOR
from namespaces.takedown.redaction import take_down
from tests.factories import PASSWORD, drafted, submitted
from tests.pages import buttons, form_data, html, press, text
from urnkit.grammar import Rules
from urnkit.grammar.matching.matcher import Matcher

NAMES = "urn:bridge:NL:4071\nurn:bridge:DE:0815\nurn:bridge:FR:9000"
PATTERN = "urn:bridge:{country}:{number}"
SHOW, USE = "Show its parts", "Use these rules"


@pytest.fixture
def client(as_, owner):
    return as_(owner)


@pytest.fixture
def builder(client, owner):
    """Open the builder on a draft that has these fields."""

    def opened(nid="bridge", syntax="", **fields):
        return client.get(f"/requests/{drafted(owner, nid, syntax=syntax, **fields).pk}/rules/")

    return opened


def typed(page):
    return form_data(html(page), SHOW)[1]


def problems(page):
    return " ".join(each.text_content() for each in html(page).find_class("error-summary"))


def test_the_form_is_saved_on_the_way_and_gets_rules_a_nid_and_syntax(client):
    page = press(client, client.get("/requests/new/"), "Build the rules", purpose="Mine")
    page = press(
        client, page, "Propose a pattern", examples="<" + NAMES.replace("\n", ">, <") + ">"
    )
    assert (typed(page)["pattern"], typed(page)["examples"]) == (PATTERN, NAMES)
    assert "Your examples are now one a line" in text(page)
    assert Draft.objects.get().abnf == ""
    assert "Its NID is now “bridge”" in text(press(client, page, USE))
    draft = Draft.objects.get()
    assert (draft.nid, draft.purpose, draft.examples) == ("bridge", "Mine", NAMES)
    assert draft.abnf.split("\n") == [
        'NSS     = country ":" number',
        "country = 2ALPHA ; ISO 3166-1",
        "number  = 4DIGIT",
    ]
    assert (draft.validators, draft.equivalence) == ("country-code country", "lowercase NSS")
    assert "- {number} is 4 digits." in draft.syntax


def test_it_reopens_on_its_choices_and_keeps_what_was_added_by_hand(client, builder):
    page = press(client, builder(), SHOW, pattern="{kind}:{number}[:{day}]")
    choices = {"part0-holds": "list", "part0-values": "road, foot", "part1-length": "2 to 5"}
    form = press(client, page, USE, **choices)
    draft = Draft.objects.get()
    form = press(
        client,
        form,
        "Save draft",
        syntax=f"Before.\n\n{draft.syntax}\n\nAfter.",
        validators=f"{draft.validators}\nnone-of number 00",
        counterexamples=f"{draft.counterexamples}\nurn:bridge:road:00",
    )
    page = press(client, form, "Change them in the builder")
    assert (
        typed(page).items() >= (choices | {"part2-holds": "date", "part2-optional": "on"}).items()
    )
    press(client, page, USE, **{"part1-length": "2 to 6", "part2-holds": "year"})
    draft = Draft.objects.get()
    assert draft.validators == "none-of number 00"
    assert draft.counterexamples.endswith("\nurn:bridge:road:00")
    assert draft.syntax.startswith("Before.")
    assert draft.syntax.endswith("After.")
    assert "2 to 6 digits" in draft.syntax
    assert "2 to 5" not in draft.syntax
    assert workflow.submit(draft.request, draft.request.owner).findings == []


def test_a_domain_and_ignored_zeros_reach_the_resolver_and_can_be_changed(client, builder):
    opened = builder(resolver="https://example.org/{domain}/{number}")
    page = press(client, opened, SHOW, pattern="{domain}:{number}", examples="Example.NET:007")
    page = press(client, page, SHOW, **{"part1-zeros": "ignored", "part1-length": "3 to 5"})
    assert "It resolves to https://example.org/example.net/7" in text(page)
    page = press(client, press(client, page, USE), "Change them in the builder")
    assert Draft.objects.get().equivalence == "ignore-leading-zeros number\nlowercase NSS"
    assert (typed(page)["part0-holds"], typed(page)["part1-zeros"]) == ("domain", "ignored")
    press(client, page, USE, examples="example.net:700", **{"part1-zeros": "refused"})
    draft = Draft.objects.get()
    assert draft.equivalence == "lowercase NSS"
    assert "urn:bridge:example.org:01234" in draft.counterexamples
    assert "Leading zeros are not allowed in {number}." in draft.syntax


def test_handwritten_abnf_is_replaced_only_when_asked(client, builder):
    page = press(client, builder(abnf="NSS = 1*pchar"), SHOW, pattern=PATTERN)
    page = press(client, page, USE)
    assert "Tick this to replace your ABNF" in problems(page)
    assert Draft.objects.get().abnf == "NSS = 1*pchar"
    press(client, page, USE, replace_abnf="on")
    assert "country" in Draft.objects.get().abnf


@pytest.mark.parametrize(
    ("choice", "has_mine", "has_new"),
    [({}, True, False), ({"syntax": "add"}, True, True), ({"syntax": "replace"}, False, True)],
)
def test_handwritten_syntax_is_replaced_only_when_asked(client, builder, choice, has_mine, has_new):
    press(client, press(client, builder(syntax="Mine."), SHOW, pattern=PATTERN), USE, **choice)
    syntax = Draft.objects.get().syntax
    assert ("Mine." in syntax, PATTERN in syntax) == (has_mine, has_new)


def test_consent_does_not_reach_what_another_tab_wrote_since(client, owner, builder):
    page = press(client, builder(abnf="NSS = DIGIT"), SHOW, pattern=PATTERN)
    draft = Draft.objects.get()
    draft.abnf = "NSS = 2DIGIT"
    workflow.save_draft(draft, owner)
    page = press(client, page, USE, replace_abnf="on")
    assert "another tab" in problems(page)
    assert "NSS = 2DIGIT" in text(page)
    assert "replace_abnf" not in typed(page)
    assert Draft.objects.get().abnf == "NSS = 2DIGIT"


@pytest.mark.parametrize(
    "abnf",
    [
        PATTERN,
        r"^urn:bridge:[A-Z]{2}:\d+$",
        "two letters then a number",
        "NSS = {a}:{b}",
        "NSS = two letters",
    ],
)
def test_what_is_not_abnf_points_to_the_builder(client, abnf):
    assert "Open the rules builder" in text(client.post("/requests/live/rules/", {"abnf": abnf}))
    page = press(client, client.get("/requests/new/"), "Submit for review", abnf=abnf)
    assert "rules builder" in problems(page)


def test_a_pattern_in_the_abnf_box_is_taken_up(client, builder):
    page = builder(abnf=PATTERN)
    assert typed(page)["pattern"] == PATTERN
    press(client, page, USE)
    assert "number  = 1*DIGIT" in Draft.objects.get().abnf


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"pattern": "urn:bridge:{country}:{number"}, "brace has no partner"),
        ({"pattern": "urn:other:{country}:{number}"}, "your names start with “urn:bridge:”"),
        ({"examples": "urn:bridge:a b"}, "is not a URN"),
        ({"examples": "urn:bridge:NL:x"}, "These rules refuse “urn:bridge:NL:x”"),
        ({"part1-length": "9 to 2"}, "number: Give the shorter length first"),
        ({"part0-values": "", "part1-length": "x"}, "country: List the values"),
        ({"part1-holds": "check"}, "must follow a part that holds digits"),
        ({"part0-optional": "on", "part1-optional": "on"}, "at least one part"),
        ({"pattern": PATTERN + ":{more}"}, "has new parts"),
    ],
)
def test_a_fault_is_named_and_nothing_is_lost(client, builder, fields, cause):
    fields = {"part0-holds": "list", "part0-values": "NL, BE"} | fields
    page = press(client, press(client, builder(), SHOW, pattern=PATTERN), USE, **fields)
    assert cause in problems(page)
    assert typed(page).items() >= fields.items()
    assert Draft.objects.get().abnf == ""


def test_a_renamed_part_keeps_its_choices(client, builder):
    page = press(client, builder(), "Propose a pattern", examples=NAMES)
    page = press(client, page, SHOW, pattern="{land}:{number}", **{"part0-holds": "letters"})
    assert (typed(page)["part0-name"], typed(page)["part0-holds"]) == ("land", "letters")
    assert "The part “land” has what you chose for “country”." in text(page)


def holdings(page):
    return [value for key, value in typed(page).items() if key.endswith("-holds")]


REPORTS = "urn:bridge:2024-001\nurn:bridge:2023-117-A"


@pytest.mark.parametrize(
    ("first", "choices", "second"),
    [
        ("", {}, "{year}-{number}[-{part}]"),
        ("", {"part0-holds": "segment"}, "{year}-{number}[-{part}]"),
        ("", {}, "{year}-{name}[-{part}]"),
        ("{a}:{b}[:{c}]", {}, "{a}-{b}[-{c}]"),
        ("{a}:{b}[:{c}]", {}, "{year}-{number}[-{part}]"),
    ],
)
def test_a_new_pattern_is_guessed_anew_and_shown_before_it_is_used(
    client, builder, first, choices, second
):
    page = press(client, builder(), SHOW, examples=REPORTS, pattern=first)
    assert set(holdings(page)) == {"word"}
    page = press(client, page, USE, pattern=second, **choices)
    assert holdings(page) == ["year", "digits", "letters"]
    assert Draft.objects.get().abnf == ""
    press(client, page, USE)
    matcher = Matcher(Rules(Draft.objects.get().abnf), "bridge")
    assert (matcher.accepts("2024-002"), matcher.accepts("2024-banana")) == (True, False)


def test_a_proposal_can_be_renamed_and_used_at_once(client, builder):
    page = press(client, builder(), "Propose a pattern", examples=NAMES)
    press(client, page, USE, pattern="urn:bridge:{land}:{serial}", **{"part1-optional": "on"})
    assert Draft.objects.get().abnf.split("\n") == [
        'NSS    = land [ ":" serial ]',
        "land   = 2ALPHA ; ISO 3166-1",
        "serial = 4DIGIT",
    ]


def test_an_informal_request_builds_under_its_placeholder(client, builder):
    press(client, press(client, builder("", kind="informal"), SHOW, pattern="{number}"), USE)
    draft = Draft.objects.get()
    assert (draft.nid, draft.examples) == ("", "urn:urn-N:12345")
    assert workflow.submit(draft.request, draft.request.owner).findings == []


def test_choices_survive_an_expired_login(client, owner, builder):
    page = press(client, builder(), SHOW, pattern=PATTERN)
    client.logout()
    login = press(client, page, USE, **{"part1-length": "7"})
    page = press(client, login, "Sign in", login=owner.email, password=PASSWORD)
    assert typed(page)["part1-length"] == "7"
    assert Draft.objects.get().abnf == ""


def test_a_request_that_closed_meanwhile_is_not_changed(client, owner, expert):
    address = f"/requests/{submitted(owner, 'bridge').pk}/rules/"
    page = press(client, client.get(address), SHOW, pattern=PATTERN)
    workflow.reject(Request.objects.get(), expert, "No.")
    assert "rejected" in problems(press(client, page, USE))
    assert Draft.objects.get().abnf == ""
    assert SHOW not in buttons(client.get(address, follow=True))


LIST = {"part0-holds": "list", "part0-values": "road, foot"}


def test_the_brackets_stay_where_they_were_typed(client, builder):
    page = press(client, builder(), SHOW, pattern="{number}[:page:{num}]")
    assert typed(page)["pattern"] == "urn:bridge:{number}[:page:{num}]"
    press(client, page, USE)
    assert Draft.objects.get().abnf.startswith('NSS    = number [ ":page:" num ]')


def test_a_tick_and_the_brackets_follow_each_other(client, builder):
    page = press(client, builder(), SHOW, pattern="{number}-rev-{num}")
    page = press(client, page, SHOW, **{"part1-optional": "on"})
    assert typed(page)["pattern"] == "urn:bridge:{number}[-rev-{num}]"
    unticked = press(client, page, SHOW, **{"part1-optional": ""})
    retyped = press(client, page, SHOW, pattern="{number}-rev-{num}")
    for each in (unticked, retyped):
        assert typed(each)["pattern"] == "urn:bridge:{number}-rev-{num}"
        assert "part1-optional" not in typed(each)


@pytest.mark.parametrize(
    ("pattern", "at"), [("{type}:{number}:{more}", 0), ("{area}:{kinds}:{number}", 1)]
)
def test_a_list_survives_a_renaming_with_a_new_part(client, builder, pattern, at):
    page = press(client, builder(), SHOW, pattern="{kind}:{number}")
    page = press(client, page, SHOW, pattern=pattern, **LIST)
    assert typed(page)[f"part{at}-values"] == "road, foot"


def test_the_list_of_a_part_that_is_dropped_is_handed_back(client, builder):
    page = press(client, builder(), SHOW, pattern="{kind}:{number}")
    assert "for it: road, foot" in text(press(client, page, SHOW, pattern="{number}", **LIST))


def test_proposing_again_replaces_guesses_and_keeps_choices(client, builder):
    page = press(client, builder(), "Propose a pattern", examples=NAMES)
    more = f"{NAMES}\nurn:bridge:BEL:12345"
    page = press(client, page, "Propose a pattern", examples=more, **{"part1-length": "4 to 9"})
    assert (typed(page)["part0-holds"], typed(page)["part1-length"]) == ("letters", "4 to 9")


def test_choices_wait_until_they_are_used_or_forgotten(client, builder):
    address = builder().wsgi_request.path
    press(client, press(client, client.get(address), SHOW, pattern="{kind}"), SHOW, **LIST)
    press(client, client.get(address.replace("rules", "edit")), "Save draft", nid="tunnel")
    page = client.get(address)
    assert typed(page).items() >= (LIST | {"pattern": "urn:tunnel:{kind}"}).items()
    assert not typed(press(client, page, "Forget them, and start from the draft")).get("pattern")


def browser_of(account):
    other = Client()
    other.force_login(account)
    return other


def test_choices_are_there_in_a_second_browser_and_go_once_they_are_used(client, owner, builder):
    page = press(client, builder(), SHOW, pattern="{kind}")
    address, other = page.wsgi_request.path, browser_of(owner)
    assert client.post(address, typed(page) | LIST | {"action": "keep"}).status_code == 204
    client.logout()
    page = other.get(address)
    assert typed(page).items() >= LIST.items()
    press(other, page, USE)
    assert '%s"road" / %s"foot"' in Draft.objects.get().abnf
    assert not BuilderChoices.objects.exists()


def test_each_author_has_choices_of_their_own_which_go_with_their_account(
    client, builder, outsider
):
    address = press(client, builder(), SHOW, pattern="{mine}").wsgi_request.path
    Request.objects.get().coauthors.create(account=outsider)
    other = browser_of(outsider)
    assert not typed(other.get(address)).get("pattern")
    press(other, other.get(address), SHOW, pattern="{theirs}")
    assert typed(client.get(address))["pattern"] == "urn:bridge:{mine}"
    close_account(outsider, outsider)
    assert [each.typed["pattern"] for each in BuilderChoices.objects.all()] == ["{mine}"]


def test_a_takedown_reaches_the_choices(client, builder):
    page = press(client, builder(), SHOW, examples="Quillon Zephyrine\0")
    take_down("Quillon Zephyrine", OPERATOR, "Private.")
    assert "Zephyrine" not in client.get(page.wsgi_request.path).text


def test_it_says_that_the_nid_is_taken_and_moves_the_examples_to_another(client, builder):
    page = press(client, builder("isbn"), "Propose a pattern", examples="urn:isbn:NL:1")
    assert "already registered" in text(page)
    page = press(client, page, SHOW, pattern="urn:bridge:{country}:{number}")
    page = press(client, page, "Start them all with urn:bridge:")
    assert "already registered" not in text(page)
    press(client, page, USE)
    assert (Draft.objects.get().nid, Draft.objects.get().examples) == ("bridge", "urn:bridge:NL:1")
