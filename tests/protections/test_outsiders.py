"""Every action is tried by every kind of outsider, as a function and by POST."""

import copy
import importlib
import inspect
import pkgutil

import pytest
from django.db import transaction

from namespaces import workflow
from namespaces.harvesting import gone, handing_over, queueing
from namespaces.harvesting.changing_owners import HandoverChoice
from namespaces.links import move_rules, moving, vouching, watching
from namespaces.models import Column, Draft, OfferedPost, Stance, Status
from namespaces.names.branches import (
    columns,
    confirmations,
    depositors,
    maintainers,
    narrowing,
    opening,
    requests,
    upkeep,
)
from namespaces.names.writing import batches, minting, single_names
from namespaces.people import (
    appointments,
    branches,
    closing_accounts,
    invitations,
    standards_bodies,
)
from namespaces.people.tokens import make_token
from namespaces.refusals import NotAllowed, Refused
from namespaces.rights import VISITOR, Actor
from namespaces.takedown import redaction, withholding
from namespaces.takedown.redaction import confirm
from namespaces.undoing import undo_batch
from namespaces.undoing.job import start_undo
from namespaces.workflow.namespaces import adopted_rules, adoption, correction_requests, corrections
from namespaces.workflow.own_site.profile import change_profile
from namespaces.workflow.requests.builder_choices import keep_choices
from namespaces.workflow.requests.unsubmitted_edits import revise_with_edits
from namespaces.workflow.resuming import resume
from tests.api.test_dnb import basic
from tests.web.test_every_route import listed
from urnkit.grammar import Rules

from .scene import CAST
from .steps import ANYONE
from .walking import Browser, changed_since, database, undone, walk

pytestmark = [pytest.mark.slow, pytest.mark.once]

BY = object()  # stands for whoever tries it, as the function takes them
WHY, ADDRESS = "For a reason.", "newcomer@example.org"
AUTHORS, JUDGES = "owner coauthor", "expert registrar"
SUBJECTS = "harvesting links lists names people takedown undoing workflow"
# These are steps of the actions above, which have checked the right, or they only read.
INNER = """open_root add_maintainer add_coauthor add_expert add_representative announce_* require_*
    entry_for assign reserve record_move record_on_namespace locked_move plan
    may_* is_resolved requests_waiting_for draft_of_revision *_later submit_revision
    register_revision *_task receive why_it_stays occurrences survey ask_for_*
    stop_all locked_depositor links_for in_steps undo_columns add_rules undo_rules rules_to_*
    write_back_*
    notify_maintainers maintained_under rules_to_retire starts_to_keep rules_for
    close_correction publish_correction
    unfinished_revision unseen_warnings warnings_of_job why_edits_cannot_revise"""


def actions(s):
    """Who may, the function, and its arguments."""
    name, draft = [{"urn": "urn:ferns:a:7"}], Draft.objects.get(request=s.draft)
    draft.title, offers = "Another title", s.offers
    move = "https://old.example.org/", "https://example.org/"
    return [
        (AUTHORS, workflow.save_draft, draft, BY),
        (AUTHORS, keep_choices, draft, BY, {"typed": {"pattern": "{number}"}}),
        (AUTHORS, workflow.restore_draft, s.state, BY),
        ("registrar", appointments.set_locked, s.spare, BY, True),
        ("registrar", appointments.rename_account, s.spare, BY, "Another name"),
        ("registrar", appointments.remove_second_factor, s.spare, BY),
        (AUTHORS, workflow.submit, s.draft, BY),
        ("owner", revise_with_edits, Draft.objects.get(request=s.late), BY),
        ("owner", workflow.discard_draft, s.draft, BY),
        ("owner", workflow.withdraw, s.review, BY),
        ("owner", workflow.ask_completion, s.fast, BY, WHY),
        (ANYONE, workflow.comment, s.review, BY, "A remark."),
        (ANYONE, workflow.reply, s.thread, BY, "A reply."),
        (JUDGES, workflow.suggest, s.review, BY, "syntax", "Other words."),
        (AUTHORS, workflow.apply_suggestion, s.suggestion, BY),
        (f"{AUTHORS} {JUDGES}", workflow.resolve_thread, s.thread, BY),
        (f"{AUTHORS} {JUDGES}", workflow.reopen_thread, s.settled, BY),
        *((JUDGES, workflow.take_position, s.review, BY, each, WHY) for each in Stance),
        (JUDGES, workflow.register, s.ready, BY, WHY),
        (JUDGES, workflow.reject, s.review, BY, WHY),
        ("registrar", workflow.reject, s.fast, BY, WHY),
        ("registrar", workflow.reopen, s.rejected, BY, WHY),
        ("owner", workflow.remove_coauthor, s.review, BY, s.spare),
        ("owner registrar", workflow.remove_maintainer, s.namespace, BY, s.spare),
        ("registrar", workflow.set_status, s.namespace, BY, Status.DEPRECATED, WHY),
        ("registrar", corrections.correct, s.namespace.current, BY, {"purpose": WHY}, WHY),
        (
            "owner",
            correction_requests.ask_correction,
            s.namespace.current,
            BY,
            {"purpose": WHY},
            WHY,
        ),
        ("registrar", correction_requests.approve_correction, s.mend, BY),
        ("registrar", correction_requests.decline_correction, s.mend, BY, WHY),
        ("owner", correction_requests.cancel_correction, s.mend, BY),
        ("registrar", adoption.adopt, s.clovers, BY, WHY),
        (
            "registrar",
            adopted_rules.change_rules,
            s.rushes.current,
            BY,
            Rules("NSS = 1*DIGIT"),
            WHY,
        ),
        ("keeper depositing", batches.write_names, name, BY),
        ("keeper depositing", minting.mint_names, s.branch, BY, [{}]),
        ("keeper depositing", minting.suggest_names, s.branch, BY, 1),
        ("keeper", batches.write_names, [{"urn": s.name.urn, "title": WHY}], BY, {"update": True}),
        ("keeper", depositors.add_depositor, s.branch, BY, {"title": "South"}),
        ("keeper", depositors.change_depositor, s.depositor, BY, {"title": "South"}),
        ("keeper", depositors.set_active, s.depositor, BY, False),
        ("keeper", depositors.remove_depositor, s.needless, BY),
        ("keeper", depositors.add_account, s.depositor, BY, s.spare),
        (
            "keeper",
            handing_over.start_handing_over,
            s.depositor,
            BY,
            HandoverChoice(),
            WHY,
            "",
            "/",
        ),
        ("keeper", gone.keep_names, s.source, BY, [str(s.gone[0].pk)]),
        ("keeper", gone.keep_all_names, s.source, BY, gone.fingerprint(gone.gone_from(s.source))),
        ("keeper", queueing.ask_for_harvest, s.source, BY),
        ("keeper", watching.set_checks, s.branch, BY, True),
        ("keeper", watching.check_now, s.branch, BY),
        ("keeper", vouching.vouch, s.link, BY),
        ("keeper", vouching.stop_vouching, s.vouched_link, BY),
        ("keeper depositing", moving.start_move, s.branch, BY, *move, WHY, {"dry_run": False}),
        ("keeper", move_rules.retire, s.move_rule, BY),
        ("keeper", start_undo, s.batch, s.branch, BY, WHY),
        ("keeper", queueing.go_ahead, s.preview, BY),
        ("keeper", single_names.reinstate, s.withdrawn, BY, WHY),
        ("keeper", single_names.delete_reserved, s.reserved, BY),
        ("keeper", upkeep.change_settings, s.branch, BY, {"title": "Another title"}),
        ("owner", upkeep.confirm_list_loaded, s.unlisted, BY),
        ("keeper", confirmations.confirm_still_maintained, s.branch, BY),
        ("keeper", opening.open_branches, ["urn:ferns:a:x:"], BY, [s.spare]),
        ("registrar", opening.open_branches, ["urn:example:x:"], BY, [s.spare], WHY),
        ("keeper", branches.delegate, ["urn:ferns:a:x:"], BY, [ADDRESS]),
        ("keeper owner", maintainers.remove_maintainer, s.branch, BY, s.spare),
        ("owner", maintainers.replace_maintainers, s.branch, BY, [s.spare], WHY),
        ("owner", maintainers.take_back, s.branch, BY, WHY),
        ("owner", branches.hand_over, s.branch, BY, [ADDRESS], WHY),
        ("keeper", columns.save_column, s.column, BY, {"label": "Row"}),
        ("keeper", columns.declare_columns, [Column(branch=s.branch, label="Row")], BY),
        ("keeper", narrowing.set_grammar, s.open, BY, {"abnf": "NSS = 1*VCHAR"}, {}, {}),
        ("keeper", undo_batch.undo, s.batch, BY),
        ("keeper", requests.remark, s.name_wish, BY, WHY),
        ("keeper", requests.amend, s.name_wish, BY, s.name_wish.spelling, {"title": WHY}, {}),
        ("keeper", requests.answer_request, s.name_wish, BY, {"approve": True}),
        ("", requests.cancel, s.name_wish, BY),
        ("owner", requests.answer_request, s.wish, BY, {"approve": True}),
        ("owner", requests.answer_request, s.wish, BY, {"approve": False, "note": WHY}),
        *(
            action
            for who, post in [
                ("owner registrar", OfferedPost.MAINTAINER),
                ("keeper owner", OfferedPost.BRANCH_MAINTAINER),
                ("keeper", OfferedPost.DEPOSITOR),
                ("owner", OfferedPost.COAUTHOR),
                ("registrar", OfferedPost.EXPERT),
                ("registrar", OfferedPost.REPRESENTATIVE),
            ]
            for action in [
                (who, invitations.invite, post, offers[post].subject, BY, ADDRESS),
                (who, invitations.cancel_invitation, offers[post], BY),
                ("invited", invitations.accept_invitation, offers[post], BY),
                ("invited", invitations.decline_invitation, offers[post], BY),
            ]
        ),
        ("registrar", change_profile, BY, {"imprint": WHY}),
        ("registrar", appointments.change_role, s.spare, BY, "expert"),
        ("registrar", standards_bodies.record_body, s.body, BY, [s.spare]),
        ("registrar", closing_accounts.close_account, s.leaver, BY),
        ("registrar", withholding.withhold_comment, s.rude, BY, WHY),
        ("registrar", withholding.withhold_round, s.review.round, BY, WHY),
        ("registrar", redaction.take_down, "Rudeword", BY, WHY),
    ]


def attempt(function, arguments, account, before):
    """Return "done", "refused", or what is wrong. The database is left as it was."""
    takes_actor = inspect.signature(function).parameters["by"].annotation is Actor
    by = (Actor(account) if account else VISITOR) if takes_actor else account
    given = [by if each is BY else copy.deepcopy(each) for each in arguments]
    keywords = given.pop() if isinstance(given[-1], dict) else {}
    with transaction.atomic():
        try:
            function(*given, **keywords)
            outcome = "done" if changed_since(before) else "nothing"
        except Refused:
            outcome = f"refused, but changed {c}" if (c := changed_since(before)) else "refused"
        transaction.set_rollback(True)
    return outcome


def test_a_function_acts_only_for_those_who_may(objects):
    wrong, before = [], database()
    for allowed, function, *arguments in actions(objects):
        takes_actor = inspect.signature(function).parameters["by"].annotation is Actor
        for name in [*CAST, *["visitor"] * takes_actor]:
            outcome = attempt(function, arguments, getattr(objects, name, None), before)
            if outcome != ("done" if name in allowed.split() else "refused"):
                wrong.append((function.__name__, name, outcome))
    assert wrong == []


# These need a hold or a survey to succeed, so only their refusal is tried here.
FOR_REGISTRARS = {
    resume: lambda by: resume(by, 99, {}),
    confirm: lambda by: confirm("Some words", by, WHY, []),
}


@pytest.mark.parametrize("function", FOR_REGISTRARS)
def test_an_expert_cannot_do_a_registrars_work(expert, function):
    with pytest.raises(NotAllowed, match="Only a registrar"):
        FOR_REGISTRARS[function](Actor(expert))


def test_every_function_that_acts_for_someone_is_tried(objects):
    tried = {function for _, function, *_ in actions(objects)} | FOR_REGISTRARS.keys()
    packages = [f"namespaces.{each}" for each in SUBJECTS.split()]
    untried = {
        name
        for package in map(importlib.import_module, packages)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for name, each in inspect.getmembers(
            importlib.import_module(module.name), inspect.isfunction
        )
        if "by" in inspect.signature(each).parameters and each not in tried
        if not (name.startswith("_") or listed(name, INNER))
    }
    assert untried == set()


def test_a_form_acts_only_for_those_who_may(scene):
    outsiders = {name: Browser(scene["sessions"].get(name)) for name in [*CAST, "visitor"]}
    wrong = []
    for visit in walk(scene):
        form, before = visit.fill("Plain words"), database()
        for name in outsiders.keys() - {visit.step.who, *visit.step.also.split()}:
            with undone(outsiders[name]):
                reply = outsiders[name].send(*form)
                if reply.status >= 500 or (not visit.step.asks and changed_since(before)):
                    wrong.append((str(visit), name, reply.status, changed_since(before)))
        visit.send(form)
    assert wrong == []


@pytest.mark.parametrize("route", ["/api/v1/names/", "/api/v1/names/mint/", "/v2/urns"])
def test_a_token_acts_only_for_those_who_may(objects, client, route):
    name = {"urn": "urn:ferns:a:7"}
    body = (
        {"branch": objects.branch.prefix, "names": [{}]} if "mint" in route else {"names": [name]}
    )
    body = name | {"urls": [{"url": "https://example.org/"}]} if "v2" in route else body
    tokens = {name: make_token(getattr(objects, name)) for name in CAST} | {"visitor": "none"}
    for who, token in tokens.items():
        header = basic(f"{who}@example.org", token) if "v2" in route else f"Bearer {token}"
        with transaction.atomic():
            before, headers = database(), {"Authorization": header, "Idempotency-Key": "one"}
            reply = client.post(route, body, "application/json", headers=headers)
            may = who in ("keeper", "depositing")
            assert (reply.status_code < 300, bool(changed_since(before))) == (may, may), who
            transaction.set_rollback(True)
