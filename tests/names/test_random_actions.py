"""Random people do random things to branches and names. No name is ever given twice."""

import pytest
from django.db import transaction
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, run_state_machine_as_test

from namespaces import workflow
from namespaces.models import Branch, HistoryEntry, Name, Request
from namespaces.names.branches import maintainers, opening
from namespaces.names.reading.branch_lookup import branch_of
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing import single_names
from namespaces.names.writing.minting import mint_names
from namespaces.names.writing.rows import key_and_fault
from namespaces.rights import Actor, maintainers_of
from tests.factories import (
    approve_and_register,
    make_account,
    make_branch,
    record,
    registered,
    revision_of,
)
from tests.sizes import size
from tests.workflow.test_random_actions import attempt, one_of, pick

ABNF = 'NSS = 1*ALPHA ":" number\nnumber = 1*DIGIT'
EQUIVALENCES = ["", "lowercase", "lowercase\nignore-characters number 0"]
person = st.sampled_from([0, 0, 0, 1])
urn = st.builds(
    "urn:sheets:{}:{}".format, st.sampled_from("aAb"), st.sampled_from(["1", "01", "2"])
)
reached = set()


class Names(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.people = [make_account("owner"), make_account("delegate")]
        self.expert = make_account("expert", "expert")
        self.namespace = registered(self.people[0], self.expert, "sheets", abnf=ABNF)
        Branch.objects.update(mint="a:{sequence}")
        self.public = {}  # each name that was ever public: its row, and what it names
        # With something to withdraw, reinstate and take back, no seed can pass those by.
        make_branch("urn:sheets:y:", self.people[1])
        record("urn:sheets:z:8"), record("urn:sheets:z:9", state="withdrawn", reason="Lost.")
        self.titles = map(str, range(10**6))

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def actor(self, number):
        return Actor(self.people[number])

    def written_by(self, number, name):
        assert self.people[number] in maintainers_of(branch_of(name))

    @attempt(by=person, urn=urn, state=st.sampled_from(["assigned", "reserved"]))
    def add(self, by, urn, state):
        self.written_by(by, record(urn, self.actor(by), title=next(self.titles), state=state))

    @attempt(by=person, branch=pick)
    def mint(self, by, branch):
        before = set(Name.objects.values_list("urn", flat=True))
        given = [{"title": next(self.titles)}]
        (minted,) = mint_names(one_of(Branch.objects.all(), branch), self.actor(by), given)
        assert minted not in before
        self.written_by(by, Name.objects.get(urn=minted))

    @attempt(by=person, name=pick, state=st.sampled_from(["assigned", "reserved", "withdrawn"]))
    def change_state(self, by, name, state):
        name, reason = one_of(Name.objects.order_by("pk"), name), "Lost." * (state == "withdrawn")
        self.written_by(by, record(name.urn, self.actor(by), True, state=state, reason=reason))

    @attempt(by=person, name=pick)
    def withdraw(self, by, name):
        name = one_of(Name.objects.filter(state="assigned").order_by("pk"), name)
        self.written_by(
            by, record(name.urn, self.actor(by), True, state="withdrawn", reason="Lost.")
        )

    @attempt(by=person, name=pick)
    def reinstate(self, by, name):
        withdrawn = Name.objects.filter(state="withdrawn").order_by("pk")
        single_names.reinstate(one_of(withdrawn, name), self.actor(by), "Found.")

    @attempt(by=person, name=pick)
    def delete(self, by, name):
        single_names.delete_reserved(one_of(Name.objects.order_by("pk"), name), self.actor(by))

    @attempt(by=person, letter=st.sampled_from("aAb"))
    def delegate(self, by, letter):
        prefix = f"urn:sheets:{letter}:"
        opening.open_branches([prefix], self.actor(by), self.people[1:], mint="{sequence}")

    @attempt(by=person, branch=pick)
    def take_back(self, by, branch):
        maintainers.take_back(
            one_of(Branch.objects.exclude(parent=None), branch), self.actor(by), "Gone."
        )

    @attempt(equivalence=st.sampled_from(EQUIVALENCES))
    def revise(self, equivalence):
        for request in Request.objects.open():
            workflow.withdraw(request, self.people[0])
        request = revision_of(self.namespace, self.people[0], equivalence=equivalence)
        approve_and_register(request, self.expert, "It is needed.")
        reached.add("revised" if Name.objects.exists() else "")

    @invariant()
    def keys_follow_the_rules_and_a_public_name_keeps_its_meaning(self):
        matcher = NamespaceSnapshot.read("sheets").matcher
        for name in Name.objects.all():
            assert name.key == key_and_fault(name.urn, "sheets", matcher)[0]
        now = {name.urn: (name.pk, name.title) for name in Name.objects.public()}
        assert self.public.items() <= now.items()
        self.public = now
        reached.update(HistoryEntry.objects.exclude(actor=None).values_list("action", flat=True))


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.django_db
def test_no_sequence_of_actions_gives_a_name_twice():
    options = settings(
        max_examples=size(10, 30),
        stateful_step_count=30,
        derandomize=True,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Names, settings=options)
    assert reached >= {"reserved", "assigned", "withdrawn", "reinstated", "taken_back", "revised"}
