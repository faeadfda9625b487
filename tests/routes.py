"""Every route of the site, with what it takes to open it. A new route is picked up by itself."""

import io

from django.urls import URLResolver, get_resolver, reverse

from namespaces import workflow
from namespaces.lists.uploads import check_upload, receive
from namespaces.models import (
    Column,
    Comment,
    Draft,
    Event,
    HarvestNote,
    Name,
    NameBatch,
    Namespace,
    OfferedPost,
    Stance,
    UnknownName,
)
from namespaces.names.branches.columns import save_column
from namespaces.names.branches.requests import ask_for_branch, ask_for_name, remark
from namespaces.names.writing.batches import write_names
from namespaces.people.invitations import invite
from namespaces.people.tokens import make_token
from namespaces.rights import OPERATOR, Actor
from namespaces.web.urls import branch_forms, depositor_forms, name_forms
from namespaces.workflow.namespaces.adoption import adopt
from namespaces.workflow.namespaces.correction_requests import ask_correction
from namespaces.workflow.namespaces.corrections import correct
from namespaces.workflow.namespaces.versions import publish
from namespaces.workflow.own_site.profile import change_profile
from registry.jobs.running import queue
from registry.management.demo_profile import LOGO
from registry.outbox.models import Message
from tests.factories import (
    drafted,
    found_at_iana,
    make_body,
    make_branch,
    make_depositor,
    record,
    registered,
    resubmit,
    revision_of,
    submitted,
)
from urnkit.registration import Template

RESERVED = "urn:herbarium:1999"
QUERIES = {
    "api:nid-check": "?nid=free",
    "api:urn-check": "?urn=urn:isbn:9780000000002",
    "api:urn-compare": "?a=urn:ex:a&b=urn:ex:a",
    "check": "?urn=urn:isbn:9780000000002%0Aurn:ex:a%20b&a=urn:ex:a&b=urn:ex:b",
    "api:names": "?under=urn:herbarium:",
    "api:name-lookup": "?urn=urn:herbarium:1",
    "api:name-changes": "?nid=herbarium",
    "new-thread": "?on=purpose",
    "oai": "?verb=ListRecords&metadataPrefix=oai_dc",
    "swedish-link": "?urn=urn:fdc:example.org:2002:a",
    "old-german-link": "?urn=urn:fdc:example.org:2002:a",
    "uri-res": "?urn:fdc:example.org:2002:a",
}


def named_routes(patterns=None, prefix=""):
    """The name and the parameters of each."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        own = set(each.pattern.regex.groupindex)
        if isinstance(each, URLResolver):
            inner = f"{prefix}{each.namespace}:" if each.namespace else prefix
            for name, parameters in named_routes(each.url_patterns, inner):
                yield name, parameters | own
        elif each.name:
            yield prefix + each.name, own
        else:
            # Only redirects may go without a name, as they cannot be walked.
            assert not prefix.startswith(("api", "iana")), each
            assert prefix or each.callback.view_class.__name__ == "RedirectView", each


def furnish(owner, expert, registrar, text="Plain"):
    """Make one of everything, with `text` wherever a person can type. Returns each address."""
    prose = {key: f"{text} {key}, not resolved" for key in ("title", "purpose", "resolution")}
    namespace = registered(owner, expert, abnf=f"NSS = 1*DIGIT ; {text}", **prose)
    closed = namespace.current.round.request
    Draft.objects.filter(request=closed).update(purpose=f"{text}, too late")
    revision_of(registered(owner, expert, kind="informal"), owner)
    request = submitted(owner, "railsign", track="standards")
    resubmit(request, **prose)
    workflow.comment(request, owner, text, ["purpose"], quote=text)
    thread = workflow.suggest(request, expert, "resolution", f"{text} {text}", note=text)
    workflow.reply(thread, owner, text)
    workflow.take_position(request, expert, Stance.APPROVE, text)
    draft = drafted(owner, "unsent")
    invitation = invite(OfferedPost.MAINTAINER, namespace, registrar, owner.email)
    mend = ask_correction(namespace.current, owner, {"registrant": f"{text} desk"}, text)
    correct(namespace.current, registrar, {"assignment": f"{text} numbers"}, text)
    found_at_iana(namespace)
    adopted = registered(owner, expert, "adopted")
    found_at_iana(adopted)
    adopt(adopted, registrar, text)
    body = make_body(registrar, owner)
    publish(Namespace.objects.get(nid="doi"), Template(purpose=text), source_text=text)

    prose = {"title": text, "organisation": text, "contact": text, "introduction": text}
    prose["policy"] = "expert-review"
    branch = make_branch("urn:herbarium:1", owner, mint="{sequence}", reason=text, **prose)
    whole = {"urn": "urn:herbarium:1", "title": text, "urls": ["https://example.org/1"]}
    write_names([whole], OPERATOR, allow_doubtful=True)  # It is also its branch's prefix.
    recorded = Name.objects.get(urn=whole["urn"])
    record("urn:herbarium:11", state="withdrawn", reason=text)
    record(RESERVED, state="reserved", title=RESERVED)
    wish = ask_for_branch("herbarium", "urn:herbarium:2", owner, "Example Library", "Sheets.")
    save_column(column := Column(branch=branch, label=text), Actor(owner))
    said = {"urn": recorded.urn, "fields": {text: text}}
    write_names([said], Actor(owner), update=True, batch=(batch := NameBatch(reason=text)))
    rule = branch.move_rules.create(
        batch=batch, old="http://example.org", new="https://example.org"
    )
    for_name = ask_for_name(branch, owner, "urn:herbarium:177", {column.key: text}, text)
    remark(for_name, Actor(owner), text)
    make_branch("urn:herbarium:18", owner)
    source = make_depositor(branch, text, source="http://127.0.0.1:9/", format="epicur")
    counts = dict.fromkeys(["records", *HarvestNote.Kind.values], 1)
    run = source.runs.create(outcome="failed", cause=text, counts=counts)
    for kind in HarvestNote.Kind.values:
        run.notes.create(kind=kind, subject=text, message=text, record=text)
    archive = make_depositor(branch, f"{text} archive", is_archive=True)
    record(recorded.urn, Actor(None, source=archive), True, urls=["https://example.org/copy"])
    link = recorded.links.create(
        branch=branch, url=recorded.urls[0], host="example.org", health="broken"
    )
    branch.tallies.create(month=recorded.assigned, resolved=3, unknown=1)
    UnknownName.objects.create(
        branch=branch, urn="urn:herbarium:19", count=1, last=recorded.assigned
    )
    make_token(owner)
    own_pages = dict.fromkeys(["introduction", "privacy_notice", "imprint"], text)
    change_profile(Actor(registrar), LOGO.read_bytes(), **own_pages)
    upload, _ = receive(
        branch, owner, io.BytesIO(f"urn,title\nurn:herbarium:12,{text}\nbad,{text}".encode())
    )
    job = queue(check_upload, owner, ticket=str(upload.pk), back="/")

    common = {
        "prefix": branch.prefix,
        "urn": recorded.urn,
        "nid": namespace.nid,
        "number": 1,
        "version": 1,
        "correction": 0,
        "pk": request.pk,
        "id": request.pk,
        "service": "N2L",
        "what": "comment",
        "app_label": "namespaces",
        "content_type_id": 0,
        "uidb36": "0",
        "provider_id": "sso",
        "rest": f"urns/urn/{recorded.urn}",
        "ticket": upload.pk,
        **dict.fromkeys(["key", "token"], "spent"),
    }
    objects = {
        "request": request,
        "namespace_rules": adopted,
        "withhold": request,
        "namespace_": namespace,
        "body": body,
        "event": Event.objects.last(),
        "message": Message.objects.last(),
        "account": owner,
        "job": job,
        "view_on_site": owner,
    }
    special = {
        "admin:withhold": {"pk": Comment.objects.last().pk},
        "correction-request": {"pk": mend.pk},
        "job": {"pk": job.pk},
        "thread": {"key": thread.pk},
        "draft-edits": {"pk": closed.pk},
        "draft-state": {"key": request.draft.states.first().pk},
        "apply-in-draft": {"key": thread.pk},
        "invitation": {"pk": invitation.pk},
        "vouch-for-address": {"pk": link.pk},
        "branch-request": {"pk": wish.pk},
        "amend-request": {"pk": for_name.pk},
        "pasted-urn": {"urn": "urn:fdc:example.org:2002:a"},
        "redirect-link": {"urn": "urn:fdc:example.org:2002:a"},
        "discard-request": {"pk": draft.pk},
        "iana:informal-file": {"nid": "urn-9"},
        "iana:informal-template": {"nid": "urn-9"},
        "version-source": {"nid": "doi"},
    }
    special |= {route.name: {"pk": branch.pk} for route in branch_forms}
    special |= {route.name: {"pk": recorded.pk} for route in name_forms}
    special |= {route.name: {"pk": source.pk, "number": run.pk} for route in depositor_forms}
    special["branch-column"]["number"], special["undo-batch"]["number"] = column.pk, batch.pk
    special["retire-move"]["number"] = rule.pk
    addresses = {}
    for name, parameters in named_routes():
        values = common | special.get(name, {})
        if "object_id" in parameters:
            values["object_id"] = next(row.pk for key, row in objects.items() if key in name)
        kwargs = {key: values[key] for key in parameters}
        addresses[name] = reverse(name, kwargs=kwargs) + QUERIES.get(name, "")
    return addresses
