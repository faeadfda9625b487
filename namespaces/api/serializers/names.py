"""The serializers for reading names: listing them, looking one up, and following their changes.

A name's fields are declared once, in namespaces/models/name_fields.py, and are taken from there.
Some attributes that are read here, such as `addresses` and `entries`, are not the model's. The
views in views/names.py add them.
"""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import Any

from rest_framework import serializers

from namespaces.models import Health, HistoryEntry, Name, NameState, Standing
from namespaces.models.name_fields import BY_KEY, RECORD, Holds, keys_holding
from namespaces.names.addresses import address_fault, as_uri
from urnkit.urn import limits

from .common import Shape, TextOrNull, text


# The short form of a name, which the reply to a check includes. RECORD lists its fields.
class NameRecordSerializer(serializers.ModelSerializer[Name]):
    class Meta:
        model = Name
        fields = read_only_fields = ["urn", *(field.key for field in RECORD)]

    def get_fields(self) -> dict[str, Any]:
        # `keys_holding` picks fields by their kind of value. These kinds are all strings, which are
        # shown as null when they are empty.
        texts = {key: TextOrNull() for key in keys_holding(Holds.TEXT, Holds.URN, Holds.STANDING)}
        return super().get_fields() | texts | {"urls": serializers.ListField(child=text())}


class AddressSerializer(Shape):
    url = text()
    depositor = TextOrNull(help_text="The title of whoever gave it. Null for the maintainers.")
    archive = serializers.BooleanField()
    health = serializers.ChoiceField(Health.values)
    checked = serializers.DateTimeField(allow_null=True, help_text="When it was last checked.")
    vouched = serializers.DateTimeField(
        allow_null=True, help_text="When a maintainer said that it works, despite its checks."
    )


class NameSerializer(NameRecordSerializer):
    addresses = AddressSerializer(many=True, help_text="The same as “urls”, with their givers.")
    depositor = TextOrNull(source="creator", help_text="Null if the maintainers created it.")
    branch = text(help_text="Its prefix.")
    assigned_in = TextOrNull(help_text="A month or a year, if no more is known.")

    class Meta(NameRecordSerializer.Meta):
        fields = read_only_fields = [
            "urn",
            *BY_KEY,  # the keys of all the fields in name_fields.py
            "addresses",
            "depositor",
            "assigned_in",
            "branch",
            "updated",
        ]

    def get_fields(self) -> dict[str, Any]:
        help_text = "Its values in its branch’s own columns, by their headings."
        own = serializers.DictField(child=text(), source="labelled", help_text=help_text)
        return super().get_fields() | {"fields": own}


class HistoryEntrySerializer(serializers.ModelSerializer[HistoryEntry]):
    actor = TextOrNull(help_text="Null for the operator’s commands, and for a harvest.")
    depositor = TextOrNull(help_text="Its title, if a depositor made the change.")
    changes = serializers.DictField(help_text="The old and the new value of each field.")
    note = TextOrNull(source="reason")
    batch = serializers.IntegerField(source="batch_id", allow_null=True)

    class Meta:
        model = HistoryEntry
        fields = read_only_fields = [
            "time",
            "actor",
            "depositor",
            "action",
            "changes",
            "note",
            "batch",
        ]


class NameWithHistorySerializer(NameSerializer):
    history = HistoryEntrySerializer(source="entries", many=True, help_text="Oldest first.")
    history_count = serializers.IntegerField(help_text="How many entries it has in all.")

    class Meta(NameSerializer.Meta):
        fields = [*NameSerializer.Meta.fields, "history", "history_count"]


class NamePageSerializer(Shape):
    results: Any = NameSerializer(many=True)
    next = serializers.URLField(allow_null=True)
    ready = serializers.BooleanField(
        help_text="False if a search ended early, since the index is being filled. Follow `next`."
    )


class CursorField(serializers.CharField):
    """A key, in a form that needs no escaping in an address."""

    def to_internal_value(self, data: str) -> str:
        try:
            key = urlsafe_b64decode(data + "==").decode("ascii")
        except ValueError:
            key = ""
        if not (key.startswith("urn:") and key.isprintable()):
            raise serializers.ValidationError("Take the cursor from the link in “next”.")
        return key

    def to_representation(self, value: str) -> str:
        return urlsafe_b64encode(value.encode()).decode().rstrip("=")


class NamesQuerySerializer(Shape):
    under = serializers.CharField(help_text="A prefix, such as urn:example:")
    state = serializers.ChoiceField(NameState.values, default="", allow_blank=True)
    standing = serializers.ChoiceField(Standing.values, default="", allow_blank=True)
    q = text(
        default="", max_length=200, help_text="Words, each part of the name, its title or a value."
    )
    url = text(default="", max_length=limits.URL_LENGTH, help_text="An address, or its beginning.")
    cursor = CursorField(default="", allow_blank=True)

    def validate_url(self, url: str) -> str:
        if url and (fault := address_fault(url)):
            raise serializers.ValidationError(f"It {fault}")
        return as_uri(url)


class LookupQuerySerializer(Shape):
    urn = serializers.CharField()
    history = serializers.IntegerField(
        default=1, min_value=1, max_value=2**31, help_text="1 gives the latest 100 entries."
    )


class NameChangesQuerySerializer(Shape):
    nid = serializers.CharField()
    since = serializers.IntegerField(
        default=0, min_value=0, max_value=2**63 - 1, help_text="The last sequence that you hold."
    )


class NameChangeSerializer(serializers.ModelSerializer[HistoryEntry]):
    sequence = serializers.IntegerField(source="pk")
    urn = TextOrNull(source="name", help_text="Null for a change to a branch.")
    prefix = TextOrNull(source="branch", help_text="Null for a change to a name.")

    class Meta:
        model = HistoryEntry
        fields = read_only_fields = ["sequence", "time", "action", "urn", "prefix"]


class NameChangesSerializer(Shape):
    results: Any = NameChangeSerializer(many=True)
    next = serializers.URLField(allow_null=True, help_text="Null when you have caught up.")
