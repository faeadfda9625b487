from datetime import timedelta

import pytest
from django.utils import timezone

from namespaces.models import Branch
from namespaces.names.branches import confirmations, maintainers, opening, proposals, upkeep
from namespaces.names.branches.deciders import requests_waiting_for
from namespaces.names.branches.maintainers import take_back
from namespaces.names.branches.requests import answer_request, ask_for_branch
from namespaces.names.branches.upkeep import change_settings
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.problems import RowsRefused
from namespaces.people.closing_accounts import close_account
from namespaces.refusals import Conflict, NotAllowed, Refused
from namespaces.rights import Actor, maintainers_of
from registry.outbox.models import Message
from tests.factories import FDC, add_maintainer, make_branch, record, registered

CHILD = f"{FDC}2024:"


def delegate(prefix, by, to, reason="", **settings):
    return opening.open_branches([prefix], Actor(by), [to], reason, **settings)[0][0]


def test_a_local_namespace_has_a_root_that_its_maintainers_keep(owner, expert, outsider, registrar):
    namespace = registered(owner, expert)
    root = namespace.branches.get()
    add_maintainer(namespace, owner, outsider)
    assert (root.prefix, set(maintainers_of(root))) == ("urn:herbarium:", {owner, outsider})
    assert (
        "/branches/urn:herbarium:"
        in Message.objects.filter(recipient=owner.email, body__contains="What to do next")
        .get()
        .body
    )
    with pytest.raises(NotAllowed):
        maintainers.take_back(root, Actor(registrar), "Because.")


def test_only_a_registrar_opens_a_top_branch_and_says_why(owner, registrar):
    with pytest.raises(NotAllowed):
        delegate(FDC, owner, owner, "Ours.")
    with pytest.raises(Refused, match="Say why"):
        delegate(FDC, registrar, owner)
    registrar.role_is_suspended = True
    with pytest.raises(NotAllowed):
        delegate(FDC, registrar, owner, "It holds the domain.")
    registrar.role_is_suspended = False
    assert (
        delegate(FDC, registrar, owner, "It holds the domain.").history.get().note
        == "It holds the domain."
    )


def test_delegating_hands_the_names_over(maintainer, owner, outsider, registrar):
    record(f"{CHILD}a", maintainer)
    assert proposals.propose(NamespaceSnapshot.read("fdc"), CHILD).names_handed_over() == 1
    with pytest.raises(NotAllowed):
        delegate(CHILD, registrar, outsider)
    delegate(CHILD, owner, outsider)
    with pytest.raises(RowsRefused, match="do not maintain"):
        record(f"{CHILD}b", maintainer)
    with pytest.raises(NotAllowed):
        delegate(f"{CHILD}deeper:", owner, owner)
    assert record(f"{CHILD}a", Actor(outsider), update=True, title="Ours").title == "Ours"


def test_only_a_registrar_encloses_a_branch(branch, owner, registrar):
    inner = delegate(f"{CHILD}inner:", owner, owner)
    with pytest.raises(Conflict, match="enclose"):
        delegate(CHILD, owner, owner)
    top = delegate("urn:fdc:", registrar, registrar, "All providers.")
    assert list(top.children.all()) == [branch]
    assert Branch.objects.get(pk=inner.pk).parent == branch


def test_several_prefixes_open_together_or_not_at_all(owner):
    make_branch("urn:nbn:fi:", owner)
    with pytest.raises(Conflict):
        opening.open_branches(["urn:nbn:fi:example-", "urn:nbn:FI:"], Actor(owner), [owner])
    assert Branch.objects.count() == 1
    opening.open_branches(["urn:nbn:fi:example-", "urn:nbn:fi:example:"], Actor(owner), [owner])
    assert Branch.objects.count() == 3


@pytest.mark.parametrize(
    ("prefix", "warning", "safer"),
    [
        ("urn:example:dfn", "ends in a letter", "urn:example:dfn:"),
        ("urn:isbn:978-951-", "ignores “-”", ""),
        ("urn:example:Library:", "only in letter case", ""),
    ],
)
def test_warnings(owner, prefix, warning, safer):
    make_branch("urn:example:library:", owner)
    proposal = proposals.propose(NamespaceSnapshot.read(prefix.split(":")[1]), prefix)
    assert (warning in proposal.warnings[0], proposal.safer) == (True, safer)


def test_a_warning_is_true_where_leading_zeros_are_ignored(owner, expert):
    registered(owner, expert, abnf="NSS = 1*DIGIT", equivalence="ignore-leading-zeros")
    for number in ("0", "001", "10", "15"):
        record(f"urn:herbarium:{number}")
    for start, said, count in [
        ("00", "only the number zero, and not urn:herbarium:001", 1),
        ("0", "only the number zero", 1),
        ("01", "whose key begins with urn:herbarium:1,", 3),
        ("10", "merely begins so", 1),
    ]:
        doubts = opening.plan("herbarium", [f"urn:herbarium:{start}"], Actor(owner)).doubts
        assert said in doubts
        assert f"hands over {count} recorded" in doubts


def test_branches_nest_sixteen_deep(owner):
    for depth in range(16):
        make_branch("urn:example:" + "a:" * depth, owner)
    with pytest.raises(Refused, match="depth of 16"):
        make_branch("urn:example:" + "a:" * 16, owner)


def test_a_child_that_had_a_resolver_waits_for_its_list(maintainer, owner, outsider):
    child = delegate(CHILD, owner, outsider, resolver="https://example.org/{NSS}")
    with pytest.raises(NotAllowed):
        maintainers.take_back(child, Actor(outsider), "Mine.")
    maintainers.take_back(child, maintainer, "They have gone.")
    for actor, cause in ((Actor(outsider), "do not maintain"), (maintainer, "changed hands")):
        with pytest.raises(RowsRefused, match=cause):
            record(f"{CHILD}a", actor)
    with pytest.raises(Refused, match="resolver stays"):
        upkeep.change_settings(child, maintainer, resolver="")
    upkeep.confirm_list_loaded(child, maintainer)
    assert record(f"{CHILD}a", maintainer).state == "assigned"
    maintainers.replace_maintainers(child, maintainer, [outsider], "They are back.")
    assert list(maintainers_of(Branch.objects.get(pk=child.pk))) == [outsider]


def test_an_unsafe_resolver_is_refused(branch, maintainer):
    with pytest.raises(Refused, match="fixed host"):
        upkeep.change_settings(branch, maintainer, resolver="https://{NSS}/")


def test_asking_and_declining(maintainer, owner, outsider, registrar):
    wish = ask_for_branch("fdc", CHILD, outsider, "Example Library", "Our theses.")
    assert ask_for_branch("fdc", CHILD, outsider, "Example Library", "Our theses.") == wish
    assert (requests_waiting_for(maintainer.account), requests_waiting_for(registrar)) == (
        [wish],
        [],
    )
    with pytest.raises(NotAllowed):
        answer_request(wish, Actor(outsider), approve=True)
    answer_request(wish, maintainer, approve=False, note="Not this year.")
    assert "Not this year." in Message.objects.get(recipient=outsider.email).body
    with pytest.raises(Refused, match="already been declined"):
        answer_request(wish, maintainer, approve=True)


def test_children_confirm_each_year(branch, maintainer, owner, outsider):
    child = delegate(CHILD, owner, outsider)
    upkeep.change_settings(branch, maintainer, children_confirm=True)
    assert confirmations.remind_branches() == 0
    long_ago = timezone.localdate() - timedelta(days=366)
    Branch.objects.update(confirmed=long_ago, confirmations_since=long_ago)
    assert [confirmations.remind_branches(), confirmations.remind_branches()] == [1, 0]
    assert "asks you to confirm" in Message.objects.filter(recipient=outsider.email).last().body
    assert Branch.objects.get(pk=child.pk).has_lapsed
    confirmations.confirm_still_maintained(child, Actor(outsider))
    assert not Branch.objects.get(pk=child.pk).has_lapsed


def test_a_closed_account_orphans_no_branch_unnoticed(branch, owner, outsider):
    child = delegate(CHILD, owner, outsider)
    close_account(outsider, outsider)
    assert list(Branch.objects.orphaned()) == [child]
    assert CHILD in Message.objects.get(recipient=owner.email, subject__contains="needed").body


def test_clearing_the_resolver_first_does_not_spare_a_child_its_list(owner, outsider):
    make_branch("urn:example:", owner)
    child = make_branch("urn:example:a:", outsider, resolver="https://example.org/{NSS}")
    change_settings(child, Actor(outsider), resolver="")
    take_back(child, Actor(owner), "They have left.")
    child.refresh_from_db()
    assert child.awaits_list
