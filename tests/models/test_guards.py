"""What the database itself refuses, whatever the code above it does."""

import datetime

import pytest
from django.db import IntegrityError, connection, models, transaction

from namespaces import workflow
from namespaces.models import Change, Comment, Event, Namespace, Request, Revision, Round
from tests.factories import registered

FROZEN = [Revision, Round, Comment, Event, Change]


@pytest.fixture(autouse=True)
def namespace(owner, expert):
    namespace = registered(owner, expert)
    workflow.comment(Request.objects.get(), owner, "Thank you.")
    return namespace


def refused(sql, *params):
    with pytest.raises(IntegrityError), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql, params)


def other_value(field, value):
    if isinstance(field, models.JSONField):
        return {"changed": True}
    if isinstance(value, datetime.date):
        return value + datetime.timedelta(days=1)
    return value + "x" if isinstance(value, str) else (value or 0) + 1000


@pytest.mark.parametrize("model", FROZEN)
def test_no_column_can_change(model):
    row = model.objects.last()
    for field in model._meta.fields:
        if field.name != "withheld":
            value = other_value(field, getattr(row, field.attname))
            with pytest.raises(IntegrityError, match="only"), transaction.atomic():
                model.objects.filter(pk=row.pk).update(**{field.attname: value})


@pytest.mark.parametrize("model", [Namespace, *FROZEN])
def test_no_row_can_be_deleted(model):
    refused(f"DELETE FROM {model._meta.db_table}")


def test_nor_by_a_back_door():
    if connection.vendor == "sqlite":
        refused("INSERT OR REPLACE INTO namespaces_revision SELECT * FROM namespaces_revision")
    else:
        connection.check_constraints()
        refused("TRUNCATE namespaces_revision CASCADE")


@pytest.mark.parametrize("model", [Revision, Round, Comment])
def test_withholding_is_allowed_and_final(model):
    assert model.objects.update(withheld=True) == 1
    refused(f"UPDATE {model._meta.db_table} SET withheld = %s", False)


def test_a_namespace_cannot_be_renamed():
    refused("UPDATE namespaces_namespace SET nid = 'other' WHERE nid = 'herbarium'")


@pytest.mark.parametrize("nid", ["isbn", "ISBN", "Isbn"])
def test_a_nid_is_unique_in_any_case(nid):
    with pytest.raises(IntegrityError):
        Namespace.objects.create(nid=nid, kind="formal", origin="local")


def test_a_revision_key_is_unique(namespace):
    with pytest.raises(IntegrityError):
        Revision.objects.create(namespace=namespace, version=1, correction=0)


def test_nids_sort_by_their_bytes_whatever_the_locale():
    with connection.cursor() as cursor:
        columns = connection.introspection.get_table_description(cursor, "namespaces_namespace")
    (nid,) = (column for column in columns if column.name == "nid")
    assert nid.collation == {"postgresql": "C", "sqlite": None}[connection.vendor]
