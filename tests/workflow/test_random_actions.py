"""Random people do random things. Whatever is allowed, the rules hold."""

from contextlib import suppress

import pytest
from django.db import transaction
from django.db.models import F, Max
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    rule,
    run_state_machine_as_test,
)

from namespaces import workflow
from namespaces.models import Change, Comment, Draft, Event, Namespace, Request, Revision, Stance
from namespaces.models.request import WITH_EXPERTS
from namespaces.models.thread import STARTS_THREAD
from namespaces.workflow.requests.review_queue import requests_waiting_for
from tests.factories import (
    add_maintainer,
    make_account,
    make_body,
    registered,
    resubmit,
    revision_of,
    submitted,
)
from tests.sizes import size

ROLES = ["registrant", "registrant", "expert", "expert", "registrar", "registrar"]
person = st.integers(0, len(ROLES) - 1)
pick = st.integers(0, 20)
note = st.sampled_from(["A reason.", ""])
nid = st.sampled_from(["alpha", "ALPHA", "beta", "gamma", "isbn"])
track = st.sampled_from(["community", "standards", "fast"])
passage = st.sampled_from(["", "pressed", "member herbaria", "absent"])
reached = set()


def one_of(rows, number):
    rows = list(rows)
    if not rows:
        raise workflow.Refused("There is none yet.")
    return rows[number % len(rows)]


def attempt(**strategies):
    """A rule that may be refused."""

    def decorate(action):
        def step(self, **arguments):
            with suppress(workflow.Refused):
                action(self, **arguments)

        step.__name__ = action.__name__
        return rule(**strategies)(step)

    return decorate


class Registry(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.checked = set()
        self.people = [make_account(f"person{n}", role) for n, role in enumerate(ROLES)]
        self.body = make_body(self.people[-1], self.people[0], self.people[2])

        # Something to act on from the first step.
        revision_of(registered(self.people[1], self.people[3], "delta"), self.people[1])
        submitted(self.people[0], "alpha", track="fast", body=self.body)
        submitted(self.people[2], "alpha", track="standards")
        informal = submitted(self.people[4], kind="informal")
        workflow.suggest(informal, self.people[3], "purpose", "dried", quote="pressed")

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def request(self, number):
        return one_of(Request.objects.public(), number)

    def local(self, number):
        return one_of(Namespace.objects.filter(origin="local"), number)

    @attempt(by=person, nid=nid, track=track, kind=st.sampled_from(["formal", "informal"]))
    def submit(self, by, nid, track, kind):
        submitted(self.people[by], nid, track=track, kind=kind, body=self.body)

    @attempt(which=pick, nid=nid, track=track)
    def submit_again(self, which, nid, track):
        resubmit(self.request(which), nid=nid, track=track)

    @attempt(by=person, which=pick)
    def revise(self, by, which):
        revision_of(self.local(which), self.people[by])

    @attempt(by=person, which=pick, stance=st.sampled_from(Stance), note=note)
    def take_position(self, by, which, stance, note):
        workflow.take_position(self.request(which), self.people[by], stance, note)

    @attempt(
        by=person, which=pick, note=note, move=st.sampled_from(["reject", "reopen", "withdraw"])
    )
    def close_or_reopen(self, by, which, note, move):
        getattr(workflow, move)(self.request(which), self.people[by], note)

    @attempt(which=pick, note=note, order=st.permutations(range(len(ROLES))), approve=st.booleans())
    def everyone_pushes(self, which, note, order, approve):
        """Without this, a random walk would seldom get as far as a registration."""
        request = one_of(Request.objects.open(), which)
        for account in (self.people[by] for by in [*order, 0, 5]):
            with suppress(workflow.Refused):
                if approve:
                    workflow.take_position(request, account, Stance.APPROVE, note)
            for move in (workflow.ask_completion, workflow.register):
                with suppress(workflow.Refused):
                    move(request, account, note)

    @attempt(by=person, whom=person, which=pick, move=st.sampled_from(["add", "remove"]))
    def change_maintainers(self, by, whom, which, move):
        change = add_maintainer if move == "add" else workflow.remove_maintainer
        change(self.local(which), self.people[by], self.people[whom])

    @attempt(by=person, which=pick, quote=passage, wording=st.sampled_from([None, "", "other"]))
    def begin_thread(self, by, which, quote, wording):
        request, account = self.request(which), self.people[by]
        if wording is None:
            workflow.comment(request, account, "Why?", ["purpose"], quote=quote)
        else:
            workflow.suggest(request, account, "purpose", wording, quote=quote)

    @attempt(
        by=person,
        which=pick,
        note=note,
        move=st.sampled_from(["reply", "resolve_thread", "reopen_thread"]),
    )
    def add_to_thread(self, by, which, note, move):
        getattr(workflow, move)(one_of(Comment.objects.all(), which), self.people[by], note)

    @attempt(which=pick, order=st.permutations(range(len(ROLES))))
    def everyone_applies(self, which, order):
        comment = one_of(Comment.objects.exclude(suggestion=None), which)
        drafts = Draft.objects.filter(request=comment.round.request).values("purpose", "edition")
        for by in order:
            before, applied = list(drafts.all()), False
            with suppress(workflow.Refused):
                applied = workflow.apply_suggestion(comment, self.people[by])
            assert applied == (list(drafts.all()) != before)
            assert not applied or comment.round.request.is_written_by(self.people[by])

    @invariant()
    def threads_are_in_order(self):
        for start in Event.objects.filter(STARTS_THREAD):
            assert start.comment.quote in start.round.purpose
            sequels = list(start.comment.sequels.all())
            assert all(each.request_id == start.request_id for each in sequels)
            states = [each.action for each in sequels if each.action.endswith("resolve")]
            assert states == (["resolve", "unresolve"] * len(states))[: len(states)]
            reached.update(each.action for each in sequels if each.action in ("apply", "resolve"))

    @attempt(which=pick, stances=st.lists(st.sampled_from(["object", "recuse"]), min_size=4))
    def every_expert_stands_back(self, which, stances):
        request = one_of(Request.objects.open(), which)
        for account, stance in zip(self.people[2:], stances, strict=False):
            with suppress(workflow.Refused):
                workflow.take_position(request, account, Stance(stance), "A reason.")

    @invariant()
    def whatever_waits_for_the_experts_needs_one_of_them(self):
        # The queue is costly, so a request is looked for only after a step that concerns it.
        with_experts = Request.objects.filter(WITH_EXPERTS).annotate(last=Max("events"))
        news = set(with_experts.values_list("pk", "last")) - self.checked
        self.checked |= news
        waiting = {number for number, _ in news}
        for account in self.people[2:]:
            if waiting:
                waiting -= set(requests_waiting_for(account).values_list("pk", flat=True))
        assert not waiting

    @invariant()
    def numbers_have_no_gaps(self):
        informal = Namespace.objects.filter(kind="informal").values_list("nid", flat=True)
        assert set(informal) == {f"urn-{n + 1}" for n in range(len(informal))}
        assert Change.objects.last().sequence == Change.objects.count()
        for namespace in Namespace.objects.filter(origin="local"):
            versions = [revision.version for revision in namespace.revisions.all()]
            assert versions == list(range(1, namespace.current.version + 1))
            assert namespace.maintainers.exists()
            assert Request.objects.open().filter(revises=namespace).count() <= 1

    @invariant()
    def each_version_was_duly_reviewed(self):
        assert Revision.objects.count() == Request.objects.filter(state="registered").count()
        for revision in Revision.objects.all():
            accepted, request = revision.round, revision.round.request
            events = {event.action: event for event in request.events.filter(round=accepted)}
            stances = set(accepted.positions.values_list("stance", flat=True))
            decision = events["register"]
            assert request.latest_round == accepted
            assert accepted.track == "fast" or "approve" in stances
            assert accepted.track == "community" or decision.actor.is_registrar
            assert accepted.track != "fast" or "ask_completion" in events
            assert accepted.track != "standards" or ("report" in events and decision.comment)
            assert accepted.track != "community" or "object" not in stances or decision.comment
            reached.update([accepted.track, accepted.kind, min(revision.version, 2)])

    @invariant()
    def only_disinterested_experts_judge(self):
        assert not Event.objects.filter(action="suggest", actor=F("request__owner")).exists()
        judging = [*Stance.values, "register", "reject", "reopen"]
        for event in Event.objects.filter(action__in=judging):
            assert event.actor.is_expert
            assert event.actor != event.request.owner
            assert event.comment or event.action in ("approve", "recuse", "register")
            if event.round.track == "fast" and event.action == "reject":
                assert event.actor.is_registrar


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.django_db
def test_no_sequence_of_actions_breaks_the_rules():
    options = settings(
        max_examples=size(5, 60),
        stateful_step_count=25,
        derandomize=True,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Registry, settings=options)
    # Chance does not find every end, so one walk leads to each.
    registry, everyone = Registry(), range(len(ROLES))
    registry.add_to_thread(by=3, which=0, note="Done.", move="resolve_thread")
    registry.add_to_thread(by=3, which=0, note="Not yet.", move="reopen_thread")
    registry.everyone_applies(which=0, order=everyone)
    registry.submit(by=1, nid="beta", track="standards", kind="formal")
    for request in sorted(Request.objects.open(), key=lambda each: each.track != "fast"):
        if request in (waiting := list(Request.objects.open())):
            which = waiting.index(request)
            registry.everyone_pushes(which=which, note="Done.", order=everyone, approve=True)
    registry.threads_are_in_order()
    registry.each_version_was_duly_reviewed()
    published = {"community", "standards", "fast", "formal", "informal", 1, 2}
    assert reached == published | {"apply", "resolve"}
