"""The serializers for namespaces, their versions, the log of their changes, and NIDs."""

from typing import Any

from rest_framework import serializers
from rest_framework.reverse import reverse

from namespaces.models import Change, Namespace, Origin, Revision

from .common import FindingSerializer, RulesField, Shape, TemplateSerializer, TextOrNull, text


class ReferenceSerializer(Shape):
    label = text()  # type: ignore[assignment]
    url = TextOrNull()


class NamespaceSummarySerializer(serializers.ModelSerializer[Namespace]):
    title = TextOrNull()
    description = TextOrNull(help_text="This registry’s own words, for one of IANA’s.")
    organisation = TextOrNull()
    example = TextOrNull()
    version = serializers.IntegerField(allow_null=True)
    references = ReferenceSerializer(many=True)
    url = serializers.HyperlinkedIdentityField("api:namespace", lookup_field="nid")

    class Meta:
        model = Namespace
        fields = read_only_fields = [
            "nid",
            "kind",
            "status",
            "origin",
            "title",
            "description",
            "organisation",
            "example",
            "version",
            "registered",
            "updated",
            "references",
            "url",
        ]


class PatternSerializer(Shape):
    regex = TextOrNull(
        help_text="For a whole assigned-name, in JavaScript, RE2 or Python’s `re.fullmatch`. "
        "Null if none could be proved safe from backtracking."
    )
    exact = serializers.BooleanField(help_text="False if validators refuse more than `regex` does.")
    abnf = text(help_text="It needs only RFC 5234’s core rules. The first rule is the whole URN.")


class NamespaceSerializer(NamespaceSummarySerializer):
    template = TemplateSerializer(source="current.template", allow_null=True)
    rules = RulesField(source="rules_in_force", allow_null=True)
    pattern = PatternSerializer(allow_null=True, help_text="Null if no grammar is enforced.")
    status_reason = TextOrNull()
    successor = TextOrNull(source="successor.nid")
    conflict = TextOrNull(help_text="Set when IANA has since registered this local NID.")

    class Meta(NamespaceSummarySerializer.Meta):
        fields = [
            *NamespaceSummarySerializer.Meta.fields,
            "template",
            "rules",
            "pattern",
            "status_reason",
            "successor",
            "conflict",
            "adopted",
        ]


class VersionSummarySerializer(serializers.ModelSerializer[Revision]):
    url = serializers.SerializerMethodField()

    class Meta:
        model = Revision
        fields = read_only_fields = ["version", "correction", "date", "url"]

    def get_url(self, revision: Revision) -> str:
        args = [revision.namespace.nid, revision.version]
        return reverse("api:version", args, request=self.context["request"])


class VersionSerializer(VersionSummarySerializer):
    origin = serializers.CharField(source="namespace.origin")
    title = TextOrNull()
    reason = TextOrNull(help_text="Why a registrar made its latest correction.")
    template = TemplateSerializer()
    rules = RulesField(allow_null=True)

    class Meta(VersionSummarySerializer.Meta):
        fields = [
            *VersionSummarySerializer.Meta.fields,
            "origin",
            "title",
            "reason",
            "template",
            "rules",
        ]


class ChangeSerializer(serializers.ModelSerializer[Change]):
    nid = serializers.CharField(source="namespace.nid")

    class Meta:
        model = Change
        fields = read_only_fields = ["sequence", "time", "nid", "action", "version"]


class ChangesQuerySerializer(Shape):
    since = serializers.IntegerField(
        default=0, min_value=0, max_value=2**63 - 1, help_text="The last sequence that you hold."
    )


class ChangesSerializer(Shape):
    results: Any = ChangeSerializer(many=True)
    next = serializers.URLField(allow_null=True, help_text="Null when you have caught up.")


class NidsQuerySerializer(Shape):
    origin = serializers.ChoiceField(
        Origin.choices,
        required=False,
        allow_blank=True,
        help_text="Only IANA’s NIDs, or only those registered here.",
    )


class NidQuerySerializer(Shape):
    nid = text(max_length=200)


class NidCheckSerializer(Shape):
    nid = text()
    available = serializers.BooleanField()
    findings = FindingSerializer(many=True)
