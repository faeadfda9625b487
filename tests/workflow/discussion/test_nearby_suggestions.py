"""Suggestions that lie close together can all be applied, and each is judged by itself."""

from itertools import permutations

import pytest

from namespaces import workflow
from namespaces.models import Draft
from namespaces.workflow.discussion.outcomes import Outcomes
from tests.factories import resubmit, submitted

TEXT = "Names the pressed specimens that member herbaria hold,\nand the sheets on which they lie."
DRIED = ("pressed", "dried")


def changed(*changes, text=TEXT):
    for old, new in changes:
        text = text.replace(old, new)
    return text


def suggest(request, expert, *changes):
    wording = changed(*changes, text=request.round.purpose)
    return workflow.suggest(request, expert, "purpose", wording)


def verdicts(document, threads):
    return [Outcomes(document).of(each).status for each in threads]


@pytest.fixture
def request_(owner):
    return submitted(owner, purpose=TEXT)


@pytest.mark.parametrize(
    "suggestions",
    [
        [[DRIED], [("that", "which")]],
        [[DRIED], [("specimens", "plants")], [("that", "which")]],
        [[("pressed ", "")], [("specimens", "specimens and seeds")]],
        [[("the pressed", "the old pressed")], [("pressed ", "")]],
        [[("Names", "It names")], [("the pressed", "pressed")]],
        [[("which they", "which these")], [("lie.", "lie.\n\nNothing `else` is named.")]],
        [[("herbaria", "gardens")], [("and the", "with the")], [("hold,", "keep,")]],
        [[DRIED, ("sheets", "cards")], [("member", "all")]],
    ],
    ids=[
        "two apart",
        "side by side",
        "out and in",
        "in and out",
        "start",
        "end",
        "line break",
        "one in another",
    ],
)
def test_all_are_taken_in_any_order_or_by_hand(request_, owner, expert, suggestions):
    threads = [suggest(request_, expert, *each) for each in suggestions]
    expected = changed(*(change for each in suggestions for change in each))
    for order in permutations(threads):
        Draft.objects.update(purpose=TEXT)
        for done, thread in enumerate(order):
            waiting = ["unchanged"] * (len(order) - done)
            assert verdicts(Draft.objects.get(), order) == ["taken"] * done + waiting
            assert workflow.apply_suggestion(thread, owner)
        assert not any(workflow.apply_suggestion(each, owner) for each in order)
        assert Draft.objects.get().purpose == expected

    by_hand = submitted(owner, "other", purpose=TEXT)
    threads = [suggest(by_hand, expert, *each) for each in suggestions]
    resubmit(by_hand, purpose=expected)
    assert set(verdicts(by_hand.round, threads)) == {"taken"}
    assert not workflow.asked_but_unmet(by_hand, by_hand.round)


def test_two_sentences_for_one_place_are_each_added_once(request_, owner, expert):
    threads = [suggest(request_, expert, ("lie.", f"lie. {each}")) for each in ("One.", "Two.")]
    applied = [workflow.apply_suggestion(each, owner) for each in threads * 2]
    assert applied == [True, True, False, False]
    assert Draft.objects.get().purpose == f"{TEXT} Two. One."


def test_a_suggestion_of_a_later_round_does_not_undo_an_earlier_one(request_, expert):
    first = suggest(request_, expert, DRIED)
    resubmit(request_, purpose=changed(DRIED))
    second = suggest(request_, expert, ("specimens", "plants"))
    resubmit(request_, purpose=changed(DRIED, ("specimens", "plants")))
    assert verdicts(request_.round, [first, second]) == ["taken", "taken"]


def test_of_two_wordings_for_one_word_only_one_is_taken(request_, owner, expert):
    threads = [suggest(request_, expert, each) for each in (DRIED, ("pressed", "flat"))]
    workflow.apply_suggestion(threads[0], owner)
    with pytest.raises(workflow.Stale):
        workflow.apply_suggestion(threads[1], owner)
    assert verdicts(Draft.objects.get(), threads) == ["taken", "changed"]


def test_words_that_were_suggested_elsewhere_excuse_nothing(request_, expert):
    thread = suggest(request_, expert, DRIED)
    suggest(request_, expert, ("the sheets", "the fake sheets"))
    resubmit(request_, purpose=changed(("pressed", "fake dried")))
    assert verdicts(request_.round, [thread]) == ["changed"]


def test_rules_keep_their_lines(owner, expert):
    abnf = 'NSS = a "-" b\na   = 1*DIGIT\nb   = 1*ALPHA'
    request = submitted(owner, abnf=abnf)
    changes = [("1*DIGIT", "4DIGIT"), ('"-" b', '"-" b [c]\nc   = "x"')]
    for each in [workflow.suggest(request, expert, "rules", abnf.replace(*c)) for c in changes]:
        workflow.apply_suggestion(each, owner)
    assert Draft.objects.get().abnf == changed(*changes, text=abnf)
