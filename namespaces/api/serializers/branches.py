"""The serializers for branches/, which lists branches and delegates a new one.

To delegate a branch is to create it and invite its maintainers. A delegation can later be taken
back.
"""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from namespaces.models import Branch, Column
from namespaces.people.branches import MOST_ADDRESSES
from urnkit.urn import limits

from .common import JsonBoolean, ResolverSerializer, Shape, StrictShape, TextOrNull, text


class ColumnSerializer(serializers.ModelSerializer[Column]):
    heading = text(source="label")
    holds = text(source="kind", help_text="text, link, date or choice")
    choices = serializers.ListField(child=text())

    class Meta:
        model = Column
        fields = read_only_fields = ["heading", "holds", "choices", "required"]


class BranchesQuerySerializer(Shape):
    under = text(default="", help_text="A prefix, such as urn:example:")


class BranchSerializer(serializers.ModelSerializer[Branch]):
    prefix = text()
    parent = TextOrNull()  # type: ignore[assignment]
    title = TextOrNull()
    organisation = serializers.SerializerMethodField(help_text="Null once it is taken back.")
    resolver = serializers.SerializerMethodField()
    columns = serializers.SerializerMethodField(help_text="Those that it declares itself.")

    class Meta:
        model = Branch
        fields = read_only_fields = [
            "prefix",
            "parent",
            "title",
            "organisation",
            "resolver",
            "policy",
            "columns",
        ]

    def get_organisation(self, branch: Branch) -> str | None:
        if branch.taken_back or not branch.organisation:
            return None
        return branch.organisation

    @extend_schema_field(ResolverSerializer(allow_null=True))
    def get_resolver(self, branch: Branch) -> dict[str, str] | None:
        return branch.own_resolver._asdict() if branch.own_resolver else None

    @extend_schema_field(ColumnSerializer(many=True))
    def get_columns(self, branch: Branch) -> Any:
        shown = [each for each in branch.columns.all() if not each.removed]
        return ColumnSerializer(shown, many=True).data


class DelegationSerializer(StrictShape):
    prefix = serializers.CharField(help_text="With its separator at the end.")
    maintainers = serializers.ListField(
        child=serializers.EmailField(max_length=254),
        min_length=1,
        max_length=MOST_ADDRESSES,
        help_text="Each is invited, and maintains the branch on accepting.",
    )
    organisation = text(default="", max_length=limits.TITLE_LENGTH)
    title = text(default="", max_length=limits.TITLE_LENGTH)
    contact = text(default="", max_length=limits.TITLE_LENGTH)
    reason = text(default="", help_text="It is public, and a top branch needs one.")
    confirm = JsonBoolean(default=False, help_text="Go on in spite of any warning.")


class DelegatedSerializer(Shape):
    branch = BranchSerializer()
    invited = serializers.ListField(child=text())
    warnings = serializers.ListField(child=text())
