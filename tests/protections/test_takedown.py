"""A takedown reaches every column, whichever form wrote it."""

import re

import pytest
from django.apps import apps
from django.db import models

from namespaces.people.tokens import make_token
from namespaces.rights import OPERATOR
from namespaces.takedown.passages.columns import COLUMNS
from namespaces.takedown.redaction import take_down
from tests.routes import furnish
from tests.web.test_every_route import everything_served

from .walking import database, walk

PASSAGE = "Quillon Zephyrine"
TRACE = re.compile("quillon|zephyrine", re.IGNORECASE)
TEXTUAL = (models.CharField, models.TextField, models.JSONField, models.BinaryField)


def test_every_column_of_text_is_declared():
    textual = {
        (model._meta.label_lower, field.name)
        for model in apps.get_models()
        for field in model._meta.concrete_fields
        if isinstance(field, TEXTUAL) and not field.choices
    }
    assert {(label, column) for label in COLUMNS for column in COLUMNS[label]} == {
        *textual,
        ("namespaces.upload", "ticket"),
    }


def tables_holding_it():
    return {label for label, rows in database(()).items() if any(map(TRACE.search, rows))}


def write_through_the_api(client, objects):
    headers = {"Authorization": f"Bearer {make_token(objects.keeper)}", "Idempotency-Key": "one"}
    record = {"title": PASSAGE.upper(), "urls": ["https://example.org/quillon-zephyrine"]}
    bodies = {
        "names/": {"names": [{"urn": "urn:ferns:a:7", **record}]},
        "names/mint/": {"branch": objects.branch.prefix, "names": [record]},
    }
    return [
        client.post(f"/api/v1/{route}", body, "application/json", headers=headers)
        for route, body in bodies.items()
    ]


@pytest.mark.slow
@pytest.mark.once
def test_a_passage_from_every_form_goes_from_every_table_and_page(objects, scene, client, as_):
    addresses = furnish(objects.owner, objects.expert, objects.registrar, PASSAGE)
    del addresses["version-source"]  # IANA's, which only an import changes
    assert {each.status_code for each in write_through_the_api(client, objects)} == {200}
    for visit in walk(scene):
        reply = visit.send(visit.fill(PASSAGE))
        addresses[str(visit)] = (reply.location or reply.address).partition("#")[0]
    assert len(tables_holding_it()) > 15

    left = take_down(PASSAGE, OPERATOR, "Private.")
    # `furnish` has put it in one of IANA's entries too, and the report must say so.
    assert not left.places.count
    assert {line.holder for line in left.staying.listed} == {"doi version 1"}
    assert tables_holding_it() == {"namespaces.Revision"}
    for account in (objects.owner, objects.keeper, objects.registrar):
        served = everything_served(as_(account), addresses)
        assert {name for name, reply in served.items() if TRACE.search(reply.text)} == set()
