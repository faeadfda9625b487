"""The fields and serializers that several parts of the API share.

Findings, templates and rules come from urnkit, which turns them into dicts itself. Their
serializers are declared here so that the OpenAPI schema can describe them.
"""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from urnkit.grammar import RESOLVER_KINDS
from urnkit.registration import TEXT_FIELDS, Template


# The base of each serializer that has no model. A docstring would show in the schema for them all.
class Shape(serializers.Serializer[Any]):
    pass


def text(**options: Any) -> serializers.CharField:
    """Return a field for a string that may be empty, and whose spaces are kept."""
    return serializers.CharField(allow_blank=True, trim_whitespace=False, **options)


class TextOrNull(serializers.CharField):
    """A text field that is null when it is empty."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_null=True, **options)

    def to_representation(self, value: Any) -> Any:
        return str(value) or None


class StrictShape(Shape):
    """A body in which an unknown key is an error, since a misspelt `dry_run` would write."""

    def validate(self, attrs: Any) -> Any:
        if unknown := self.initial_data.keys() - self.fields.keys():
            known = ", ".join(self.fields)
            raise serializers.ValidationError(
                f"{min(unknown)[:40]!a} is not one of the keys: {known}."
            )
        for key, value in self.initial_data.items():  # DRF would take a number for text.
            if isinstance(self.fields[key], serializers.CharField) and not isinstance(value, str):
                raise serializers.ValidationError({key: "It must be text."})
        return attrs


class JsonBoolean(serializers.BooleanField):
    """Takes only true and false. DRF would also take 1, "on" and the like."""

    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid", input=data)
        return bool(data)


class FindingSerializer(Shape):
    code = text()
    severity = serializers.ChoiceField(["error", "warning"])
    field = text()
    message = text()
    section = text()
    position = serializers.IntegerField(required=False, help_text="Counted from 0.")
    line = serializers.IntegerField(required=False)
    example = text(required=False)


class TemplateSerializer(Shape):
    nid = TextOrNull()
    version = serializers.IntegerField(allow_null=True)
    date = serializers.DateField(allow_null=True)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {key: TextOrNull() for key in TEXT_FIELDS}

    def to_representation(self, instance: Template) -> dict[str, Any]:
        return instance.as_dict()


# A step is a named check or a named rule of equivalence, which applies to one part of the NSS.
class StepSerializer(Shape):
    name = text()
    part = TextOrNull(help_text="Null for the whole NSS.")


# A check that only warns, with this message, and does not make the URN invalid.
class AdviceSerializer(StepSerializer):
    message = text()


class ResolverSerializer(Shape):
    kind = serializers.ChoiceField(RESOLVER_KINDS)
    template = text()


class RulesSerializer(Shape):
    abnf = text()
    examples = serializers.ListField(child=text())
    counterexamples = serializers.ListField(child=text())
    validators = StepSerializer(many=True)  # type: ignore[assignment]
    equivalence = StepSerializer(many=True)
    resolver = ResolverSerializer(allow_null=True)
    advice = AdviceSerializer(many=True, required=False)


@extend_schema_field(RulesSerializer)
class RulesField(serializers.ReadOnlyField):
    """A namespace's rules, given as Rules or in their stored form."""

    def to_representation(self, value: Any) -> Any:
        rules = value if isinstance(value, dict) else value.as_dict()
        return rules or None


def validated(shape: type[Shape], data: Any) -> dict[str, Any]:
    """Return a query or a body as this serializer reads it, or raise ValidationError."""
    serializer = shape(data=data)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)
