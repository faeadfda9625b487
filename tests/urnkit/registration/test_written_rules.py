"""A download carries the namespace's rules, and they read back."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from urnkit.grammar import Advice, Resolver, Rules, Step, builtin_nids, builtin_rules
from urnkit.registration import lint_reading, read_document, write_template
from urnkit.urn import NidSet

from .samples import ABNF, SHEETS, codes, read_one

RULES = Rules(
    abnf=ABNF,
    examples=("urn:sheets:kew:17",),
    counterexamples=("urn:sheets:17",),
    validators=(Step("luhn", "number"),),
    equivalence=(Step("lowercase"),),
    resolver=Resolver("url", "https://example.org/{number}"),
    advice=(Advice(Step("none-of", "collection", (("values", "test"),)), "It is for trials."),),
)
TEXT = write_template(SHEETS, "Sheets", RULES)


def test_the_rules_follow_the_template_in_words():
    assert TEXT.startswith(write_template(SHEETS, "Sheets") + "\nMachine-Readable Rules:\n")
    assert '   Grammar, in ABNF (RFC 5234):\n\n      sheet-nss  = collection ":"\n' in TEXT
    assert "      lowercase NSS\n         (letter case does not count)\n" in TEXT


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("Resolution:\n\n   ", "Resolution: "),
        "".join(f"> {line}\n" for line in TEXT.split("\n")),
    ],
    ids=["as written", "CRLF", "edited", "quoted"],
)
def test_the_rules_read_back_and_stay_out_of_the_fields(text):
    reading = read_one(text)
    assert (reading.template, reading.rules, reading.findings) == (SHEETS, RULES, [])


def test_no_rules_are_none():
    assert write_template(SHEETS, "", Rules()) == write_template(SHEETS)
    assert read_one(write_template(SHEETS)).rules is None


def test_every_built_in_rule_reads_back_without_escapes():
    for rules in filter(None, map(builtin_rules, builtin_nids())):
        text = write_template(SHEETS, rules=rules)
        assert read_one(text).rules == rules
        assert '\n      "' not in text


odd = st.lists(
    st.sampled_from(["\n", "\r", " ", "\t", '"', "{", "(", ";", "\xa0", "a", "Syntax:", "luhn"]),
    max_size=6,
).map("".join)
steps = st.builds(Step, odd.filter(bool), st.none() | odd.filter(bool), st.just(()))


@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(
    st.builds(
        Rules,
        abnf=odd,
        examples=st.tuples(odd, odd),
        validators=st.tuples(steps),
        resolver=st.builds(Resolver, st.just("rfc2169"), odd),
        advice=st.tuples(st.builds(Advice, steps, odd)),
    )
)
def test_even_a_drafts_faulty_rules_read_back_exactly(rules):
    reading = read_one(write_template(SHEETS, rules=rules))
    assert (reading.template, reading.rules) == (SHEETS, rules)


def test_a_field_cannot_pass_for_the_rules():
    template = replace(SHEETS, revision_information=TEXT.strip())
    reading = read_one(write_template(template))
    assert (reading.template, reading.rules) == (template, None)


def test_each_of_several_templates_keeps_its_own_rules():
    other = Rules("NSS = 1*DIGIT")
    text = TEXT + "\n" + write_template(replace(SHEETS, nid="seeds"), "Seeds", other)
    assert [reading.rules for reading in read_document(text)] == [RULES, other]


@pytest.mark.parametrize(
    ("old", "new"),
    [("luhn number", "lunh number"), ("Examples of", "Samples of"), ("urn:sheets:17", '"\\u0000"')],
)
def test_rules_that_were_damaged_are_reported_and_their_text_kept(old, new):
    reading = read_one(TEXT.replace(old, new))
    assert (reading.rules, codes(reading.findings)) == (None, ["rules-unreadable", "unplaced-text"])
    assert new in reading.template.additional_information


def test_the_linter_judges_the_rules_that_were_read():
    reading = read_one(write_template(SHEETS, rules=Rules("NSS = absent")))
    (finding,) = lint_reading(reading, registered=NidSet())
    assert (finding.code, finding.severity) == ("abnf-undefined-rule", "error")
