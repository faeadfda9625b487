from unittest.mock import patch

import pytest

from namespaces import workflow
from namespaces.models import Branch, Name, Stance, Token
from namespaces.names.branches.deciders import may_answer
from namespaces.names.branches.requests import answer_request, ask_for_branch
from namespaces.names.reading.lookup import find_name
from namespaces.names.rekeying.rule_changes import rekey_outdated
from namespaces.names.rekeying.storing_keys import RuleChange
from namespaces.names.snapshot import matcher_of
from namespaces.names.writing.problems import RowsRefused
from namespaces.people.tokens import make_token
from namespaces.refusals import Busy
from namespaces.rights import Actor
from registry.jobs.process import run_next
from registry.outbox.models import Message
from tests.factories import approve_and_register, make_branch, record, registered, revision_of
from urnkit.grammar import Rules, Step, builtin_rules
from urnkit.grammar.lint.lost_equivalence import SplitFinder

H = "urn:herbarium:"
ABNF = 'NSS = shelf ":" sheet\nshelf = 1*ALPHA\nsheet = 1*(DIGIT / ALPHA / "-")'


def errors(namespace, owner, **rules):
    with pytest.raises(workflow.Refused) as refusal:
        revision_of(namespace, owner, **rules)
    return {finding.code: finding.message for finding in refusal.value.findings if finding.is_error}


def test_a_refused_name_needs_a_reason_and_goes_on_working(owner, expert, client):
    namespace = registered(owner, expert, abnf=ABNF, equivalence="lowercase shelf")
    record(H + "North:x1", urls=["https://example.org/x1"])
    record(H + "north:x2", state="reserved")
    request = revision_of(namespace, owner, abnf=ABNF.replace(' / ALPHA / "-"', ""))
    (message,) = (f["message"] for f in request.round.findings if f["code"] == "names-refused")
    assert ("2 recorded names" in message, "North:x1" in message, "x2" in message) == (
        True,
        True,
        False,
    )
    with pytest.raises(workflow.NoteNeeded):
        approve_and_register(request, expert)
    workflow.register(request, expert, "They were a trial.")
    assert find_name(H + "North:x1").key == H + "north:x1"
    assert client.get(f"/uri-res/N2L?{H}North:x1")["Location"] == "https://example.org/x1"
    assert (
        record(H + "North:x1", update=True, state="withdrawn", reason="Over.").state == "withdrawn"
    )


def test_names_are_never_merged_even_if_recorded_during_review(owner, expert):
    namespace = registered(owner, expert, abnf=ABNF)
    record(H + "north:1")
    request = revision_of(namespace, owner, equivalence="lowercase shelf")
    record(H + "NORTH:1")
    workflow.take_position(request, expert, Stance.APPROVE)
    with pytest.raises(workflow.Refused, match="NORTH:1 and urn:herbarium:north:1"):
        workflow.register(request, expert, "Whatever.")
    workflow.withdraw(request, owner)
    assert list(errors(namespace, owner, equivalence="lowercase shelf")) == ["names-merged"]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("lowercase shelf", ""),
        ("lowercase NSS", "lowercase shelf"),
        ("ignore-characters sheet -", ""),
    ],
)
def test_an_equivalence_of_public_names_cannot_go(owner, expert, before, after):
    namespace = registered(owner, expert, abnf=ABNF, equivalence=before)
    reserved = record(H + "north:12a", state="reserved")
    workflow.withdraw(revision_of(namespace, owner, equivalence=after), owner)
    record(reserved.urn, update=True, state="assigned")
    assert list(errors(namespace, owner, equivalence=after)) == ["names-split"]


@pytest.mark.parametrize(
    ("nid", "nss"),
    [("isbn", "9780306406157"), ("doi", "10.5555/1"), ("gsma", "imei:00000000-123456-0")],
)
def test_the_loss_of_any_kind_of_transform_is_found(nid, nss):
    rules = builtin_rules(nid)
    kept = tuple(
        step
        for step in rules.equivalence
        if step.name in ("lowercase", "uppercase", "ignore-characters")
    )
    old, new = matcher_of(nid, rules), matcher_of(nid, Rules(rules.abnf, equivalence=kept))
    assert SplitFinder(old, old).lost_spelling(nss) is None
    assert SplitFinder(old, new).lost_spelling(nss) is not None


def test_a_name_cannot_change_branches(owner, expert, outsider):
    namespace = registered(owner, expert, abnf=ABNF)
    make_branch(H + "north:", outsider)
    record(H + "NORTH:1")
    assert list(errors(namespace, owner, equivalence="lowercase shelf")) == ["names-moved"]


def test_keys_prefixes_and_tokens_follow_the_rules_in_force(owner, expert, outsider):
    namespace = registered(owner, expert, abnf=ABNF)
    branch = make_branch(H + "North:", outsider)
    make_token(outsider, H + "North:")
    record(H + "North:1")
    approve_and_register(revision_of(namespace, owner, equivalence="lowercase shelf"), expert)
    assert find_name(H + "NORTH:1").key == H + "north:1"
    assert Branch.objects.get(pk=branch.pk).prefix == Token.objects.get().prefix == H + "north:"
    with pytest.raises(RowsRefused, match="already assigned"):
        record(H + "nOrth:1", title="Another")


def test_a_release_that_would_merge_two_names_keeps_both(owner, registrar, monkeypatch, client):
    make_branch("urn:example:", owner)
    for nss in ("Ab", "aB", "Other"):
        record(f"urn:example:{nss}", urls=[f"https://example.org/{nss}"])
    folding = Rules(equivalence=(Step("lowercase"),))
    monkeypatch.setattr("namespaces.models.namespace.builtin_rules", lambda nid: folding)
    rekey_outdated()
    assert sorted(Name.objects.values_list("key", flat=True)) == [
        f"urn:example:{nss}" for nss in ("Ab", "aB", "other")
    ]
    for asked, found in (("Ab", "Ab"), ("aB", "aB"), ("AB", "Ab"), ("OTHER", "Other")):
        assert find_name(f"urn:example:{asked}").urn == f"urn:example:{found}"
        assert client.get(f"/urn:example:{asked}")["Location"] == f"https://example.org/{found}"
    with pytest.raises(RowsRefused):
        record("urn:example:ab")
    rekey_outdated()
    assert (
        "urn:example:Ab and urn:example:aB" in Message.objects.get(recipient=registrar.email).body
    )


def test_nobody_learns_of_reserved_names_that_are_not_theirs(as_, owner, expert, outsider):
    namespace = registered(owner, expert, abnf=ABNF)
    make_branch(H + "north:", outsider)
    record(H + "north:secret", state="reserved"), record(H + "north:SECRET", state="reserved")
    guess = {"revise": "herbarium", "abnf": ABNF, "equivalence": "lowercase"}
    assert "names-merged" not in as_(expert).post("/requests/live/errors/", guess).text
    request = revision_of(namespace, owner, equivalence="lowercase")
    assert "names-merged" not in str(request.round.findings)
    with pytest.raises(workflow.Refused, match="reserved"):
        approve_and_register(request, expert, "Needed.")


def test_a_request_for_a_branch_follows_the_new_keys(owner, expert, outsider):
    namespace = registered(owner, expert)
    make_branch(H + "North:", expert)
    wish = ask_for_branch("herbarium", H + "North:a:", outsider, "Example Library", "Sheets.")
    approve_and_register(revision_of(namespace, owner, equivalence="lowercase"), expert, "Needed.")
    wish.refresh_from_db()
    assert not may_answer(wish, Actor(owner))
    assert answer_request(wish, Actor(expert), approve=True).prefix == H + "north:a:"


def test_a_change_that_is_cut_short_is_finished_by_a_job(owner, expert):
    namespace = registered(owner, expert)
    record(H + "Map")
    request = revision_of(namespace, owner, equivalence="lowercase")
    killed = patch.object(RuleChange, "finish", side_effect=KeyboardInterrupt)
    with killed, pytest.raises(KeyboardInterrupt):
        approve_and_register(request, expert, "Needed.")
    assert find_name(H + "MAP").urn == H + "Map"
    with pytest.raises(Busy):
        record(H + "map", title="Another")
    assert run_next()
    with pytest.raises(RowsRefused, match="already"):
        record(H + "map", title="Another")
