"""A role that ends takes its invitations and approvals with it, and a new interest does too."""

import pytest

from namespaces import workflow
from namespaces.models import Invitation, OfferedPost, Request, Stance
from namespaces.people.appointments import change_role
from namespaces.people.invitations import invite
from namespaces.people.standards_bodies import record_body
from namespaces.rights import approvals_of
from namespaces.takedown.withholding import withhold_comment
from registry.accounts.models import Account
from tests.factories import PASSWORD, add_maintainer, make_body, registered, revision_of, submitted
from tests.pages import press, text


def test_a_demoted_expert_has_no_way_back(owner, expert, registrar):
    request = submitted(owner)
    workflow.take_position(request, expert, Stance.APPROVE)
    invite(OfferedPost.EXPERT, None, registrar, expert.email)
    change_role(expert, registrar, "registrant")
    assert not Invitation.objects.exists()
    change_role(expert, registrar, "expert")
    assert approvals_of(request) == 0


def test_an_older_admin_tab_does_not_restore_a_role(as_, expert, registrar):
    client = as_(registrar)
    older = client.get(f"/admin/accounts/account/{expert.pk}/change/")
    change_role(expert, registrar, "registrant")
    page = press(client, older, "Save", display_name="Renamed")
    assert "Role is now “registrant”" in page.text
    press(client, page, "Save")
    expert.refresh_from_db()
    assert (expert.display_name, expert.role) == ("Renamed", "registrant")


def test_an_approval_lapses_when_its_expert_becomes_a_maintainer(owner, expert):
    namespace = registered(owner, expert)
    request = revision_of(namespace, owner)
    workflow.take_position(request, expert, Stance.APPROVE)
    assert approvals_of(request) == 1
    add_maintainer(namespace, owner, expert)
    assert approvals_of(request) == 0


def test_leaving_a_body_does_not_end_a_conflict(owner, registrar):
    body = make_body(registrar, owner, registrar)
    request = submitted(owner, track="fast", body=body)
    workflow.ask_completion(request, registrar, "It is ready.")
    record_body(body, registrar, [owner])
    with pytest.raises(workflow.NotAllowed):
        workflow.register(request, registrar, "Done.")


def test_a_registrar_cannot_withhold_an_objection_to_their_own_request(expert, registrar):
    objection = workflow.comment(submitted(registrar), expert, "This is unsound.")
    with pytest.raises(workflow.NotAllowed, match="another registrar"):
        withhold_comment(objection, registrar, "Rude.")


def test_only_its_owner_discards_the_draft_of_a_revision(owner, expert, outsider):
    namespace = registered(owner, expert)
    add_maintainer(namespace, owner, outsider)
    draft = workflow.save_draft(workflow.draft_of_revision(namespace, owner), owner)
    with pytest.raises(workflow.NotAllowed):
        workflow.discard_draft(draft, outsider)
    assert Request.objects.filter(pk=draft.pk).exists()


def test_a_registrar_without_a_second_factor_does_not_lose_the_role(as_, registrar, settings):
    invitation = invite(OfferedPost.EXPERT, None, registrar, registrar.email)
    settings.REQUIRE_TOTP = True
    as_(registrar).post(f"/invitations/{invitation.pk}/", {"action": "accept"})
    assert "last registrar" in text(as_(registrar).post("/accounts/close/", {"password": PASSWORD}))
    assert Account.objects.with_role("registrar").get() == registrar
