"""A small registry with every kind of person, and something for each action to act on."""

from datetime import date
from types import SimpleNamespace

from allauth.account.models import EmailAddress
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.conf import settings
from django.test import Client
from django.utils import timezone

from namespaces import workflow
from namespaces.models import Branch, Column, Draft, NameBatch, OfferedPost, Stance, StandardsBody
from namespaces.names.branches import maintainers
from namespaces.names.branches.columns import declare_columns
from namespaces.names.branches.requests import ask_for_branch, ask_for_name
from namespaces.names.writing.batches import write_names
from namespaces.people.appointments import change_role
from namespaces.people.invitations import accept_invitation, invite
from namespaces.people.standards_bodies import record_body
from namespaces.people.tokens import make_token
from namespaces.rights import Actor
from namespaces.workflow.namespaces.adoption import adopt
from namespaces.workflow.namespaces.correction_requests import ask_correction
from registry.accounts.models import Account
from registry.accounts.one_time_links import set_password_link
from registry.jobs.models import Job
from registry.outbox.models import Message
from tests.factories import (
    PASSWORD,
    add_maintainer,
    drafted,
    found_at_iana,
    make_account,
    make_branch,
    make_depositor,
    record,
    registered,
    submitted,
)
from tests.harness.smtp import code_in

CAST = {
    "owner": "maintains the namespace, wrote each request, and represents the body",
    "coauthor": "helps to write the request under review, and the draft",
    "keeper": "maintains the branch urn:ferns:a:",
    "nested": "maintains the branch urn:ferns:a:b:, which lies in it",
    "depositing": "writes for a repository in the branch urn:ferns:a:",
    "former": "has been an expert, and a maintainer of the namespace and of the branch",
    "invited": "is invited to every post, and has not answered",
    "suspended": "holds every post, in an account that is switched off",
    "stranger": "has only signed up",
    "expert": "is a designated expert",
    "registrar": "is a registrar",
}
# Things are done to these, so that the others keep their rights from the first step to the last.
EXTRAS = ("spare", "applicant", "leaver", "careful", "forgetful", "unconfirmed")
NOWHERE = "http://127.0.0.1:9/"  # No job is run, and the guard would refuse it.
ROLES = {"expert": "expert", "former": "expert", "registrar": "registrar", "suspended": "registrar"}


def set_the_scene():
    s = SimpleNamespace(
        **{name: make_account(name, ROLES.get(name, "registrant")) for name in (*CAST, *EXTRAS)}
    )
    _requests(s)
    _names(s)
    _people(s)
    _published_texts(s)
    s.job = Job.objects.create(title="Failed", error="It broke.", finished=s.owner.joined)
    s.message = Message.objects.last()
    return s


def _requests(s):
    s.namespace = registered(s.owner, s.expert, "ferns", purpose="Names ferns. Rudeword.")
    s.body = StandardsBody(name="Example Botanical Union", recognised=True)
    record_body(s.body, s.registrar, [s.owner, s.suspended])
    s.review, s.ready, s.doomed, s.rejected = (
        submitted(s.owner, nid) for nid in ("mosses", "lichens", "weeds", "thorns")
    )
    s.fast = submitted(s.owner, "algae", track="fast", body=s.body)
    TOTP.activate(s.spare, generate_totp_secret())
    s.draft, s.unwanted = drafted(s.owner, "fungi"), drafted(s.owner, "moulds")
    s.late = registered(s.owner, s.expert, "sedges").current.round.request
    Draft.objects.filter(request=s.late).update(purpose="Names sedges, and rushes too.")
    s.state = s.draft.draft.states.create(size=0, **s.draft.draft.typed() | {"title": "Earlier"})
    s.thread, s.settled, s.rude = (
        workflow.comment(s.review, s.expert, text, ["purpose"]) for text in ("Why?", "How?", "Bah.")
    )
    workflow.resolve_thread(s.settled, s.expert)
    s.suggestion, s.other_suggestion = (
        workflow.suggest(s.review, s.expert, field, "Other words, and no resolution service.")
        for field in ("interoperability", "resolution")
    )
    workflow.take_position(s.ready, s.expert, Stance.APPROVE)
    workflow.reject(s.rejected, s.expert, "It is too vague.")


def _names(s):
    s.branch = make_branch(
        "urn:ferns:a:", s.keeper, s.spare, s.former, s.suspended, mint="n{sequence}"
    )
    make_branch("urn:ferns:a:b:", s.nested)
    s.handed, s.taken = (make_branch(f"urn:ferns:{each}:", s.spare) for each in "cd")
    s.unlisted = make_branch("urn:ferns:e:", s.spare, resolver="https://example.org/{NSS}")
    maintainers.take_back(s.unlisted, Actor(s.owner), "Its maintainer has gone.")
    s.name, s.lost = (record(f"urn:ferns:a:{n}", title="Coarseword") for n in (1, 2))
    s.withdrawn = record("urn:ferns:a:3", state="withdrawn", reason="Lost.")
    s.reserved = record("urn:ferns:a:4", state="reserved")
    Branch.objects.update(confirmed=date(2020, 1, 1))
    Branch.objects.filter(pk=s.handed.pk).update(contact="Vileword")
    s.open = make_branch("urn:ferns:a:open:", s.keeper, policy="expert-review")
    s.column, s.spare_column = (Column(branch=s.branch, label=each) for each in ("Shelf", "Box"))
    declare_columns([s.column, s.spare_column], Actor(s.keeper))
    record("urn:ferns:a:8", urls=["https://old.example.org/8"])
    checked = record("urn:ferns:a:80", urls=[f"https://example.org/{each}" for each in "ab"])
    s.link, s.vouched_link = (
        checked.links.create(branch=s.branch, url=url, host="example.org", **columns)
        for url, columns in zip(
            checked.urls,
            [{"health": "failing"}, {"health": "ok", "vouched": timezone.now()}],
            strict=True,
        )
    )
    record("urn:ferns:a:6", title="Before")
    s.batch, after = NameBatch(), [{"urn": "urn:ferns:a:6", "title": "After"}]
    write_names(after, Actor(s.keeper), update=True, batch=s.batch)
    s.move_rule = s.branch.move_rules.create(
        batch=NameBatch.objects.create(), old="https://a.example.org/", new="https://b.example.org/"
    )
    s.depositor = make_depositor(s.branch, "North", account=s.depositing)
    s.stopped, s.needless = (make_depositor(s.branch, each, is_active=False) for each in "ST")
    s.source, s.new_source, s.unseen_source = (
        make_depositor(
            s.branch, each, source=f"{NOWHERE}{each}", format="epicur", is_active=each == "a"
        )
        for each in "abc"
    )
    s.gone = [record(f"urn:ferns:a:gone{n}", Actor(None, source=s.source)) for n in (1, 2)]
    for name in s.gone:
        s.source.harvested.create(name=name, record=0, said=0, is_dropped=True)
    s.preview = s.new_source.runs.create(is_preview=True, outcome="done")
    s.name_wish, s.idle_wish = (
        ask_for_name(s.open, s.applicant, f"urn:ferns:a:open:{n}", {}) for n in (1, 2)
    )
    s.wish, s.vain_wish = (
        ask_for_branch("ferns", f"urn:ferns:{each}:", s.applicant, "Example Library", "Sheets.")
        for each in "fg"
    )


def _people(s):
    for account in (s.spare, s.former, s.suspended):
        add_maintainer(s.namespace, s.owner, account)
    for request in (s.review, s.draft):
        for account in (s.coauthor, s.suspended, s.spare):
            invitation = invite(OfferedPost.COAUTHOR, request, s.owner, account.email)
            accept_invitation(invitation, account)
    workflow.remove_maintainer(s.namespace, s.owner, s.former)
    maintainers.remove_maintainer(s.branch, Actor(s.keeper), s.former)
    change_role(s.former, s.registrar, "registrant")
    s.offers = {
        post: invite(post, subject, by, s.invited.email)
        for post, subject, by in [
            (OfferedPost.MAINTAINER, s.namespace, s.owner),
            (OfferedPost.BRANCH_MAINTAINER, s.branch, s.keeper),
            (OfferedPost.DEPOSITOR, s.depositor, s.keeper),
            (OfferedPost.COAUTHOR, s.review, s.owner),
            (OfferedPost.EXPERT, None, s.registrar),
            (OfferedPost.REPRESENTATIVE, s.body, s.registrar),
        ]
    }
    s.welcome, s.unwelcome = (
        invite(OfferedPost.COAUTHOR, each, s.owner, s.applicant.email)
        for each in (s.doomed, s.fast)
    )
    make_token(s.keeper)
    EmailAddress.objects.filter(user=s.unconfirmed).update(verified=False)
    Account.objects.filter(pk=s.suspended.pk).update(is_active=False)
    s.suspended.is_active = False


def _published_texts(s):
    s.grasses, s.clovers, s.rushes = (
        registered(s.owner, s.expert, nid) for nid in ("grasses", "clovers", "rushes")
    )
    s.mend, s.vain_mend = (
        ask_correction(each.current, s.owner, {"purpose": "Names blades."}, "A slip.")
        for each in (s.grasses, s.clovers)
    )
    found_at_iana(s.rushes)
    adopt(s.rushes, s.registrar, "It is ours.")
    found_at_iana(s.clovers)


def as_data(s):
    """What a client outside this process needs: each number, link and session."""
    sessions = {}
    for name in {*CAST, *EXTRAS} - {"forgetful", "unconfirmed"}:
        client = Client()
        client.force_login(getattr(s, name))
        sessions[name] = client.session.session_key
    client = Client(SERVER_NAME="localhost")
    client.post("/accounts/login/", {"login": s.unconfirmed.email, "password": PASSWORD})
    sessions["unconfirmed"] = client.session.session_key
    numbers = {name: each.pk for name, each in vars(s).items() if hasattr(each, "pk")}
    return numbers | {
        "sessions": sessions,
        "mailed_code": code_in(Message.objects.last().body),
        "reset": set_password_link(s.forgetful).removeprefix(settings.SITE_URL),
    }
