import pytest

from namespaces import workflow
from namespaces.models import Comment, Draft, OfferedPost
from namespaces.people.invitations import accept_invitation, invite
from tests.factories import resubmit, submitted

PURPOSE = "Names the pressed specimens that member herbaria hold, and the sheets on which they lie."


@pytest.fixture
def request_(owner):
    return submitted(owner, purpose=PURPOSE, abnf="NSS = 1*DIGIT", examples="urn:herbarium:12")


@pytest.mark.parametrize(
    ("field", "quote", "wording", "column", "expected"),
    [
        ("purpose", "pressed", "dried", "purpose", PURPOSE.replace("pressed", "dried")),
        ("purpose", "pressed", "", "purpose", PURPOSE.replace("pressed ", "")),
        ("purpose", "lie.", "lie. Only so.", "purpose", PURPOSE + " Only so."),
        ("purpose", "", "Names ferns.", "purpose", "Names ferns."),
        ("purpose", "", PURPOSE[:-19], "purpose", PURPOSE[:-19].strip()),
        ("additional_information", "", "None.", "additional_information", "None."),
        ("nid", "", "herbaria", "nid", "herbaria"),
        ("rules", "", "NSS = 2DIGIT", "abnf", "NSS = 2DIGIT"),
        ("rules", ":12", ":34", "examples", "urn:herbarium:34"),
    ],
)
def test_it_is_applied_once(request_, owner, expert, field, quote, wording, column, expected):
    thread = workflow.suggest(request_, expert, field, wording, quote=quote)
    assert [workflow.apply_suggestion(thread, owner) for _ in range(2)] == [True, False]
    assert getattr(Draft.objects.get(), column) == expected


def test_two_rewrites_of_one_field_both_apply(request_, owner, expert):
    wordings = PURPOSE.replace("pressed", "dried"), PURPOSE.replace("lie", "rest")
    for thread in [workflow.suggest(request_, expert, "purpose", each) for each in wordings]:
        workflow.apply_suggestion(thread, owner)
    assert Draft.objects.get().purpose == wordings[0].replace("lie", "rest")


@pytest.mark.parametrize(
    ("text", "cause"), [("Names ferns.", "gone"), ("Names pressed, pressed ferns.", "twice")]
)
def test_a_draft_that_has_moved_on_is_left_alone(request_, owner, expert, text, cause):
    thread = workflow.suggest(request_, expert, "purpose", "dried", quote="pressed")
    Draft.objects.update(purpose=text)
    with pytest.raises(workflow.Stale, match=cause):
        workflow.apply_suggestion(thread, owner)
    assert Draft.objects.get().purpose == text


def test_a_coauthor_applies_it_and_other_tabs_notice(request_, owner, expert, outsider):
    thread = workflow.suggest(request_, expert, "purpose", "dried", quote="pressed")
    for stranger in (outsider, expert):
        with pytest.raises(workflow.NotAllowed):
            workflow.apply_suggestion(thread, stranger)
    invitation = invite(OfferedPost.COAUTHOR, request_, owner, outsider.email)
    accept_invitation(invitation, outsider)
    in_a_tab = Draft.objects.get()
    workflow.apply_suggestion(thread, outsider)
    with pytest.raises(workflow.Stale):
        workflow.save_draft(in_a_tab, owner, edition=in_a_tab.edition)


@pytest.mark.parametrize(
    ("quote", "wording", "cause"),
    [("the", "a", "more than once"), ("", PURPOSE, "same as"), ("", "x" * 20_001, "limited")],
    ids=["ambiguous", "no change", "long"],
)
def test_a_refusal_names_its_cause(request_, expert, quote, wording, cause):
    with pytest.raises(workflow.Refused, match=cause):
        workflow.suggest(request_, expert, "purpose", wording, quote=quote)
    assert not Comment.objects.exists()


def test_only_an_expert_suggests_and_not_over_a_round_unseen(request_, outsider, expert):
    with pytest.raises(workflow.NotAllowed):
        workflow.suggest(request_, outsider, "purpose", "Names moss.")
    resubmit(request_, purpose="Names ferns.")
    with pytest.raises(workflow.Stale, match="Round 2 has come"):
        workflow.suggest(request_, expert, "purpose", "Names moss.", round_seen=1)
