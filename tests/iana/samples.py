"""A small registry in IANA's layout."""

import io
from dataclasses import replace

from django.core.management import call_command

from namespaces.models import Change, Namespace, Revision
from tests.urnkit.registration.samples import SHEETS, laid_out

RFC = '<xref type="rfc" data="rfc99901"/>'


def linked(nid, kind="formal"):
    xref = f'<xref type="uri" data="https://www.iana.org/assignments/urn-{kind}/{nid}">x</xref>'
    return f"<template>{xref}</template>" if kind == "formal" else xref


def record(nid, content="", dates='date="2027-01-05"'):
    return f"<record {dates}><name>{nid}</name>{content}</record>"


def index(*records, updated="2027-02-01"):
    return (
        '<registry xmlns="http://www.iana.org/assignments" id="urn-namespaces">'
        f'<updated>{updated}</updated><registry id="urn-namespaces-1">{"".join(records)}</registry>'
        "</registry>"
    )


def template(**fields):
    values = replace(SHEETS, **fields).as_dict()
    return laid_out(values={key: str(value) for key, value in values.items()})


def write(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def import_iana(*arguments):
    out = io.StringIO()
    call_command("import_iana", *map(str, arguments), stdout=out, stderr=out)
    return out.getvalue()


def history(nid):
    return list(Revision.objects.filter(namespace__nid=nid).values_list("version", "correction"))


def everything():
    return [list(model.objects.order_by("pk").values()) for model in (Namespace, Revision, Change)]
