"""Adjust the OpenAPI schema that drf-spectacular generates from the views and serializers.

The serializers here only describe the API's errors, which `problems` writes. The settings name
AutoSchema and SchemaGenerator in place of the library's own.
"""

import threading
from typing import Any

from drf_spectacular import generators, openapi
from rest_framework import serializers

from registry.http.error_replies import PROBLEM


class FieldErrorSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(allow_blank=True)
    message = serializers.CharField()


class RowProblemSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField(help_text="Counted from 1.")
    code = serializers.CharField()
    message = serializers.CharField()


class ProblemSerializer(serializers.Serializer[Any]):
    """RFC 9457."""

    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    detail = serializers.CharField()
    rows = RowProblemSerializer(many=True, required=False)

    def get_fields(self) -> dict[str, Any]:
        # As a class attribute, this name would hide Serializer.errors.
        return super().get_fields() | {"errors": FieldErrorSerializer(many=True, required=False)}


class AutoSchema(openapi.AutoSchema):
    """Describe each operation's errors as problem documents."""

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            schema = self.resolve_serializer(ProblemSerializer, "response").ref
            for status, description in (("4XX", "Refused"), ("503", "The database is away")):
                content = {PROBLEM: {"schema": schema}}
                operation["responses"][status] = {"description": description, "content": content}
            # Every body is required, but the generator misses that if it has several media types.
            if "requestBody" in operation:
                operation["requestBody"]["required"] = True
            for parameter in operation.get("parameters", []):
                _describe_filter(parameter["schema"])
        return operation


def _describe_filter(schema: dict[str, Any]) -> None:
    """Widen a parameter's schema to all that django-filter accepts.

    It accepts an empty value, which it ignores, and a bare date where a date and time is expected.
    """
    if "enum" in schema:
        schema["enum"] = ["", *schema["enum"]]
    if schema.get("format") == "date-time":
        schema["anyOf"] = [{"format": "date"}, {"format": schema.pop("format")}, {"maxLength": 0}]


class SchemaGenerator(generators.SchemaGenerator):
    """Makes one schema at a time, since drf-spectacular is not safe to use from two threads."""

    _lock = threading.Lock()

    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        with self._lock:
            return super().get_schema(request, public)  # type: ignore[no-untyped-call]
