import pytest

from namespaces import workflow
from namespaces.models import Comment, Draft, Request, Stance
from namespaces.rights import Actor
from namespaces.takedown.redaction import take_down
from namespaces.takedown.withholding import withhold_round
from namespaces.workflow.discussion.questions import open_questions
from namespaces.workflow.requests.review_queue import requests_waiting_for
from registry.outbox.models import Message
from tests.factories import approve_and_register, resubmit, submitted


@pytest.fixture
def request_(owner):
    return submitted(owner)


def unchanged(request, document=None):
    document = document or Draft.objects.get(request=request)
    return [each.label for each in workflow.asked_but_unchanged(request, document)]


def test_a_quote_is_found_as_the_page_shows_it(owner, outsider):
    request = submitted(owner, purpose="Names `dried` and well-\nkept\nferns.")
    made = workflow.comment(request, outsider, "Why?", ["purpose"], quote="dried and well-kept f")
    assert made.quote == "`dried` and well-\nkept\nf"
    with pytest.raises(workflow.Refused, match="not in Purpose of round 1"):
        workflow.comment(request, outsider, "Why?", ["purpose"], quote="mosses")


def test_an_outsider_resolves_only_their_own_thread(request_, owner, expert, outsider):
    own, other = (workflow.comment(request_, by, "Why?") for by in (outsider, expert))
    workflow.resolve_thread(own, outsider)
    with pytest.raises(workflow.NotAllowed):
        workflow.resolve_thread(other, outsider)
    workflow.resolve_thread(other, owner, "Done.")
    workflow.resolve_thread(other, expert, "Thank you.")
    workflow.reopen_thread(other, expert)
    assert [each.action for each in other.sequels.all()] == ["resolve", "comment", "unresolve"]


def test_a_reply_starts_no_thread(request_, owner):
    workflow.reply(workflow.comment(request_, owner, "One."), owner, "Two.")
    with pytest.raises(workflow.Refused, match="does not start"):
        workflow.reply(Comment.objects.last(), owner, "Three.")


def test_what_was_asked_for_stands_until_it_changes_or_an_expert_lets_it_go(
    request_, owner, expert
):
    fields = ["purpose", "security_and_privacy"]
    workflow.take_position(request_, expert, Stance.REQUEST_CHANGES, "More.", fields=fields)
    thread = Comment.objects.get()
    assert unchanged(request_) == ["Purpose", "Security and Privacy"]
    workflow.resolve_thread(thread, owner)
    rewrapped = request_.round.security_and_privacy.replace(" ", "\n")
    resubmit(request_, purpose="Names ferns.", security_and_privacy=rewrapped)
    assert "Asked for, unchanged: Security and Privacy" in Message.objects.last().body
    assert unchanged(request_, resubmit(request_, purpose="Names moss.")) == [
        "Security and Privacy"
    ]
    workflow.reopen_thread(thread, expert)
    workflow.resolve_thread(thread, expert)
    assert unchanged(request_) == []


def test_praise_asks_for_nothing_but_a_suggestion_does(request_, expert):
    workflow.comment(request_, expert, "Well put.", ["syntax"])
    workflow.suggest(request_, expert, "purpose", "dried", quote="pressed")
    resubmit(request_, purpose="Names pressed ferns.")
    assert unchanged(request_) == ["Purpose"]


def test_a_question_marks_the_request_until_an_expert_answers(request_, owner, expert, outsider):
    workflow.take_position(request_, expert, Stance.REQUEST_CHANGES, "More.", fields=["syntax"])
    thread = Comment.objects.get()
    workflow.reply(thread, owner, "Done, as in urn:ex:a?=b.")
    workflow.comment(request_, outsider, "Why?")
    assert not requests_waiting_for(expert).exists()
    workflow.reply(thread, owner, "Is ABNF enough?")
    workflow.reply(thread, outsider, "I think so.")
    workflow.comment(request_, expert, "On another matter.", ["purpose"])
    assert requests_waiting_for(expert).get() == request_
    workflow.reply(thread, expert, "Yes.")
    assert not requests_waiting_for(expert).exists()
    workflow.comment(request_, owner, "Please say what is missing.")
    assert len(open_questions(Request.objects.all())) == 1
    workflow.comment(request_, expert, "Examples.")
    assert len(open_questions(Request.objects.all())) == 0


def test_a_question_is_mailed_to_experts_who_have_yet_to_take_part(request_, owner, expert):
    Message.objects.all().delete()
    workflow.comment(request_, owner, "Is this enough?")
    assert Message.objects.get().recipient == expert.email


def test_mail_carries_the_thread(request_, owner, expert):
    thread = workflow.suggest(request_, expert, "purpose", "dried", quote="pressed", note="Truer.")
    body = Message.objects.last().body
    for part in ("passage:\n> pressed", "wording:\n> dried", "> Truer.", thread.get_absolute_url()):
        assert part in body
    workflow.reply(thread, owner, "Agreed.")
    assert "Owner replied" in Message.objects.last().body
    assert "thread that Expert began on Purpose" in Message.objects.last().body


def test_a_cover_note_goes_with_its_round_or_else_into_the_discussion(owner):
    request = submitted(owner, abnf="NSS = 1*DIGIT")
    Draft.objects.update(purpose="Names ferns.")
    for note in ("Narrower.", "Narrower.", "One more thing."):
        workflow.submit(request, owner, note)
    said = [(each.action, each.comment.text) for each in request.events.all()[1:]]
    assert said == [("submit", "Narrower."), ("comment", "One more thing.")]
    assert "NSS = 1*DIGIT" in Message.objects.get(body__contains="cover note:\n> Narrower.").body


def test_withholding_a_round_withholds_what_quotes_it(request_, owner, expert, registrar):
    thread = workflow.suggest(request_, expert, "purpose", "pressed flat", quote="pressed")
    withhold_round(request_.round, registrar, "Abuse.")
    assert not Message.objects.filter(body__contains="pressed").exists()
    assert unchanged(request_) == []
    with pytest.raises(workflow.Refused, match="withheld"):
        workflow.apply_suggestion(thread, owner)
    with pytest.raises(workflow.Refused, match="withheld"):
        workflow.comment(request_, expert, "Was it?", ["purpose"], quote="pressed")


def test_redaction_reaches_quotes_and_suggestions_even_of_a_part(owner, expert, registrar):
    request = submitted(owner, purpose="Ask Pat Example about ferns.")
    workflow.suggest(request, expert, "purpose", "Ring Pat Example", quote="Ask Pat Example")
    workflow.suggest(request, expert, "purpose", "Example on", quote="Example about")
    workflow.comment(request, expert, "Which?", ["purpose"], quote="ferns")
    approve_and_register(request, expert)
    take_down("Pat Example", Actor(registrar), "Private.")
    assert list(Comment.objects.values_list("quote", "suggestion")) == [
        ("Ask [redacted]", "Ring [redacted]"),
        ("[redacted] about", "[redacted] on"),
        ("ferns", None),
    ]
