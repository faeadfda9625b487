"""A suggestion counts as taken only when its words stand in its place."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from namespaces.workflow.discussion.alignment import Alignment

RULE = "Members must keep a register. A number may be reused."


@pytest.mark.parametrize(
    ("quote", "wording", "now", "verdict"),
    [
        ("may", "must", RULE.replace("may", "must"), "taken"),
        (
            "may",
            "must",
            "First. " + RULE.replace("may", "must").replace("a reg", "no reg"),
            "taken",
        ),
        ("may", "must", RULE.replace("may", "can"), "changed"),
        ("may", "must", RULE.replace("may", "must not"), "changed"),
        ("may", "must", RULE.replace("may", "can") + " Each number must be new.", "changed"),
        ("may", "must", RULE.replace("may", "can") + " It may be long.", "changed"),
        ("may", "must", "Now. " + RULE, "unchanged"),
        ("may", "may not", RULE.replace("may", "may not"), "taken"),
        ("may", "may not", "Gaps may not occur. " + RULE, "unchanged"),
        ("reuse", "reissue", RULE.replace("reuse", "reissue"), "taken"),
        ("may be reused.", "is final.", RULE.replace("may be reused.", "is final. More."), "taken"),
        ("A number may be reused.", "", "Members must keep a register.", "taken"),
        ("A number may be reused.", "", "All members must keep a register.", "taken"),
        ("A number may be reused.", "", RULE.replace("may", "can"), "changed"),
        ("A number may be reused.", "", "Members must keep a register. Or not.", "changed"),
        ("A number may be reused.", "", "A number may be reused. Members keep one.", "unchanged"),
        ("may", "must", RULE.replace("may be", "must be new. A number can be"), "changed"),
        ("may", "must", RULE.replace("may be", "must be printed, and may be"), "unchanged"),
        ("may", "must", RULE.replace("A n", "A number must be printed. A n"), "unchanged"),
        (
            RULE,
            "Members must keep a register.",
            "A number may be reused. Members must keep a register.",
            "changed",
        ),
        ("may", "must", "", "changed"),
    ],
)
def test_the_verdict(quote, wording, now, verdict):
    assert Alignment(RULE, now).judge(quote, wording).status == verdict


def test_the_same_words_in_an_added_sentence_are_not_the_suggestion():
    now = f"{RULE} A test number must be reused."
    assert Alignment(RULE, now).judge("may", "must").status != "taken"


def test_a_changed_passage_is_shown_as_it_now_reads():
    outcome = Alignment(RULE, RULE.replace("may", "can")).judge("may", "must")
    assert outcome.passage == "a register. A number can be reused."


def test_only_a_wording_that_was_applied_may_lose_its_neighbours():
    rewritten = Alignment(RULE, "Members must keep a register. Numbers must stay.")
    assert [rewritten.judge("may", "must", each).status for each in (False, True)] == [
        "changed",
        "taken",
    ]
    negated = Alignment(RULE, RULE.replace("may", "must not"))
    assert negated.judge("may", "must", was_applied=True).status == "changed"


@pytest.mark.parametrize(
    ("now", "verdict"), [("", "unchanged"), ("New.", "taken"), ("x", "changed")]
)
def test_wording_for_an_empty_field(now, verdict):
    assert Alignment("", now).judge("", "New.").status == verdict


words = st.lists(st.sampled_from("abcd"), max_size=6)


@settings(max_examples=300, deadline=None)
@given(words, words, words, words)
def test_only_the_suggested_words_count(before, after, wording, answer):
    def text(middle):
        return " ".join([*before, "left", *middle, "right", *after])

    verdict = Alignment(text(["old"]), text(answer)).judge("old", " ".join(wording)).status
    assume(answer != ["old"])
    assert (verdict == "taken") == (answer == wording)
