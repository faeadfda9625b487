"""Accounts, requests and namespaces, made through the workflow as a person would make them."""

import random
import string
from datetime import date

from namespaces import workflow
from namespaces.models import Draft, Name, OfferedPost, Request, Stance, StandardsBody
from namespaces.names.branches.depositors import add_depositor
from namespaces.names.branches.opening import open_branches
from namespaces.names.writing.batches import write_names
from namespaces.people.invitations import accept_invitation, invite
from namespaces.people.standards_bodies import record_body
from namespaces.rights import OPERATOR
from namespaces.workflow.namespaces.iana_entries import ImportEntry, ListedNamespace
from namespaces.workflow.namespaces.iana_import import import_entries
from registry.accounts.models import Account

FDC = "urn:fdc:example.org:"
PASSWORD = "correct horse battery"
TEXTS = {
    "title": "Herbarium sheets",
    "registrant": "Example Herbarium, 1 Example Street. Contact: curator@example.org",
    "purpose": "Names the pressed specimens that member herbaria hold.",
    "syntax": "The NSS is a collection code, a colon and a sheet number. Case matters.",
    "assignment": "Each member numbers its own sheets and never reuses a number.",
    "security_and_privacy": "A name reveals nothing about where a plant grows.",
    "interoperability": "No problems are known.",
    "resolution": "No resolution service is planned.",
    "documentation": "https://example.org/sheets",
}


def make_account(name, role="registrant"):
    return Account.objects.create_user(f"{name}@example.org", PASSWORD, name.title(), role)


def make_body(registrar, *representatives):
    body = StandardsBody(name="Example Standards Society")
    record_body(body, registrar, representatives)
    return body


def drafted(owner, nid="herbarium", **fields):
    return workflow.save_draft(
        Draft(request=Request(owner=owner), nid=nid, **TEXTS | fields), owner
    )


def submitted(owner, nid="herbarium", **fields):
    request = drafted(owner, nid, **fields)
    workflow.submit(request, owner)
    return request


def heaviest_request(owner):
    """A request whose second round rewrites eight fields of nearly 100,000 characters."""
    chance = random.Random(8141)
    words = ["".join(chance.choices(string.ascii_lowercase, k=6)) for _ in range(20_000)]

    def texts():
        keys = [key for key in TEXTS if key != "title"]
        return {key: " ".join(chance.choices(words, k=14_000)) + " a@example.org" for key in keys}

    request = submitted(owner, "heavy", **texts())
    resubmit(request, **texts())
    return request


def resubmit(request, **fields):
    draft = Draft.objects.get(request=request)
    for key, value in fields.items():
        setattr(draft, key, value)
    workflow.save_draft(draft, request.owner)
    return workflow.submit(request, request.owner)


def approve_and_register(request, expert, note=""):
    workflow.take_position(request, expert, Stance.APPROVE)
    return workflow.register(request, expert, note)


def registered(owner, expert, nid="herbarium", **fields):
    return approve_and_register(submitted(owner, nid, **fields), expert)


def revision_of(namespace, owner, **fields):
    namespace.refresh_from_db()
    request = workflow.save_draft(workflow.draft_of_revision(namespace, owner), owner)
    resubmit(request, **{"revision_information": "The purpose is wider."} | fields)
    return request


def found_at_iana(namespace):
    """Import an index that lists this local NID."""
    entry = ImportEntry(ListedNamespace(namespace.nid, namespace.kind))
    import_entries([entry], index_date=None, builtin_date=date.min)


def add_maintainer(namespace, by, account):
    invitation = invite(OfferedPost.MAINTAINER, namespace, by, account.email)
    accept_invitation(invitation, account)


def make_branch(prefix, *maintainers, **settings):
    ((branch, _),) = open_branches([prefix], OPERATOR, maintainers, **settings)
    return branch


def record(urn, by=OPERATOR, update=False, **fields):
    """Write one name, and return it as it is then stored."""
    (write,) = write_names([{"urn": urn, **fields}], by, update=update)
    return Name.objects.get(urn=write.urn)


def make_depositor(branch, title="Repository", **settings):
    return add_depositor(branch, OPERATOR, title=title, **settings)
