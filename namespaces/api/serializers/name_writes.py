"""The serializers for writing and minting names: the bodies of the requests, and the reply.

A name's fields are declared once, in namespaces/models/name_fields.py. There, FIELDS lists them
all, BY_KEY has them by their keys, and DESCRIPTION lists those that are asked for with a new name.
A field's `holds` is its kind of value, such as Holds.ADDRESSES.
"""

from collections.abc import Iterable
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from namespaces.models import NameState, Standing
from namespaces.models.name_fields import BY_KEY, DESCRIPTION, FIELDS, Holds, NameField
from urnkit.urn import limits

from .common import JsonBoolean, Shape, StrictShape, text

# Two JSON schemas, for the OpenAPI schema.
STRING: dict[str, Any] = {"type": "string"}
ADDRESSES = {"type": "array", "items": STRING, "maxItems": limits.NAME_URLS}


def _names_field(fields: Iterable[NameField], **properties: Any) -> Any:
    """Return a field for a list of names to write, each an object with these fields.

    The serializer field checks only that it is given a list of objects. names/writing/rows.py
    checks each object, faster than DRF would. So the arguments serve only to describe an object in
    the OpenAPI schema: `properties` has the JSON schemas of its further keys, as in `urn=STRING`.
    """
    schemas = {
        Holds.ADDRESSES: ADDRESSES,
        Holds.STATE: STRING | {"enum": NameState.values},
        Holds.STANDING: STRING | {"enum": ["", *Standing.values]},
        Holds.OWN_VALUES: {"type": "object", "additionalProperties": STRING},
    }
    properties |= {field.key: schemas.get(field.holds, STRING) for field in fields}
    row = {"type": "object", "properties": properties}

    @extend_schema_field({"type": "array", "maxItems": limits.BATCH_SIZE, "items": row})
    class NamesField(serializers.Field[Any, Any, Any, Any]):
        def to_internal_value(self, data: Any) -> Any:
            if isinstance(data, list) and all(isinstance(each, dict) for each in data):
                return data
            raise serializers.ValidationError("Give a list of objects, one for each name.")

    return NamesField()


class WriteSerializer(StrictShape):
    names = _names_field(FIELDS, urn=STRING, remove_urls=ADDRESSES)
    update = JsonBoolean(default=False)  # type: ignore[assignment]
    only_update = JsonBoolean(default=False, help_text="Update, and create no name.")
    dry_run = JsonBoolean(default=False)
    allow_doubtful = JsonBoolean(
        default=False, help_text="Names that look like slips, such as a doubled prefix, are meant."
    )
    reason = text(default="", help_text="It is public, in the history of each name.")


class MintSerializer(StrictShape):
    branch = serializers.CharField(help_text="Its prefix.")
    # The site makes the URNs, so each object has only the fields that describe its name. The field
    # whose key is "fields" has the name's values in its branch's own columns.
    names = _names_field([*DESCRIPTION, BY_KEY["fields"]])


class WarningSerializer(Shape):
    code = text()
    message = text()


class OutcomeSerializer(Shape):
    urn = text()
    outcome = serializers.ChoiceField(["created", "updated", "unchanged"])
    warnings = WarningSerializer(many=True, required=False, help_text="Only if it has any.")


class OutcomesSerializer(Shape):
    results = OutcomeSerializer(many=True)
    batch = serializers.IntegerField(required=False, help_text="Its number, if it made one.")
