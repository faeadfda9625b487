"""The serializers for checking and comparing URNs, and for checking templates.

Only the serializers for input are ever run. The views build their replies by hand, so the
serializers for replies merely describe them in the OpenAPI schema.
"""

import re
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from namespaces.models import Origin
from urnkit.grammar.verdicts.check_urn import parse_within_limit
from urnkit.urn import URNSyntaxError, limits
from urnkit.urn.syntax import PATTERN

from .common import FindingSerializer, Shape, TemplateSerializer, TextOrNull, text
from .names import NameRecordSerializer

TOO_LONG = f"A URN is limited to {limits.URN_LENGTH:,} characters."
# JSON schemas for one URN to check, and for a body with one URN a line. Neither may hold a NUL.
ANY_STRING = {"type": "string", "maxLength": limits.URN_LENGTH, "pattern": r"^[^\x00]*$"}
URN_LINES = {"type": "string", "minLength": 1, "pattern": r"^[^\x00]*$"}
STATUSES = ["malformed", "unregistered", "registered", "conforming", "nonconforming"]
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")  # a NUL, or half of a surrogate pair


@extend_schema_field({"type": "string", "pattern": PATTERN, "maxLength": limits.URN_LENGTH})
class WellFormedUrnField(serializers.CharField):
    def to_internal_value(self, data: str) -> str:
        try:
            parse_within_limit(data)
        except URNSyntaxError as error:
            raise serializers.ValidationError(str(error)) from None
        return data


@extend_schema_field(
    {
        "type": "array",
        "maxItems": limits.BATCH_SIZE,
        "items": ANY_STRING,
    }
)
class UrnsField(serializers.Field[list[str], Any, list[str], Any]):
    """A list of strings. With a ListField, validating would take longer than checking the URNs."""

    def to_internal_value(self, data: Any) -> list[str]:
        if not isinstance(data, list):
            raise serializers.ValidationError("Give a list of strings.")
        if len(data) > limits.BATCH_SIZE:
            raise serializers.ValidationError(f"A batch is limited to {limits.BATCH_SIZE:,} URNs.")
        for position, item in enumerate(data):
            if not isinstance(item, str):
                fault = "It is not a string."
            elif len(item) > limits.URN_LENGTH:
                fault = TOO_LONG
            # `isprintable` is quick, and spares nearly every item the search.
            elif not item.isprintable() and _NOT_TEXT.search(item):
                fault = "It holds a NUL or a lone surrogate, so it is not text."
            else:
                continue
            raise serializers.ValidationError(f"Item {position}: {fault}")
        return data


class BatchSerializer(Shape):
    urns = UrnsField()


class PairSerializer(Shape):
    a = WellFormedUrnField()
    b = WellFormedUrnField()


class CheckResultSerializer(Shape):
    input = text()
    valid = serializers.BooleanField()
    status = serializers.ChoiceField(STATUSES)
    nid = TextOrNull()
    origin = serializers.ChoiceField(
        Origin.choices, allow_null=True, help_text="Null unless the NID is registered."
    )
    nss = TextOrNull()
    r_component = TextOrNull()
    q_component = TextOrNull()
    f_component = text(allow_null=True)
    normalized = TextOrNull()
    display = TextOrNull()
    equivalence_key = TextOrNull()
    parts = serializers.DictField(child=text())
    accepted_by = serializers.ListField(
        child=serializers.ChoiceField(["rfc8141", "rfc2141", "draft-06"])
    )
    findings = FindingSerializer(many=True)
    name = NameRecordSerializer(allow_null=True, help_text="Null unless it is recorded here.")
    branch = TextOrNull(help_text="The prefix of the branch in which it lies.")


class BatchResultSerializer(Shape):
    results = CheckResultSerializer(many=True)


class ComparisonSerializer(Shape):
    equivalent = serializers.BooleanField()
    basis = serializers.ChoiceField(["generic", "namespace"], allow_null=True)


class LintedTemplateSerializer(Shape):
    template = TemplateSerializer()
    findings = FindingSerializer(many=True)


class LintQuerySerializer(Shape):
    published = serializers.BooleanField(
        default=False, help_text="Judge the templates as already registered."
    )


class LintResultSerializer(Shape):
    ok = serializers.BooleanField(help_text="Whether no template has an error.")
    results = LintedTemplateSerializer(many=True)
