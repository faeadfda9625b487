"""The page at /api/v1/docs/, which is the API's manual for people.

The functions here turn the OpenAPI schema into the tables that templates/api/docs.html shows: one
for each operation, and one for each shape. A shape is a named JSON object, such as Namespace.
The argument `components` is the part of the schema that defines the shapes and enums, by name.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from ..schema import SchemaGenerator

Schema = dict[str, Any]  # any part of the OpenAPI schema


class ValueType(NamedTuple):
    """A type as the page shows it: words such as "list of ", and then any shape to link to."""

    words: str
    shape: str = ""


class Key(NamedTuple):
    """A parameter, or a key of a JSON object."""

    name: str
    kind: ValueType  # the type of its value
    description: str
    is_required: bool


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    root = settings.SITE_URL + reverse("api:root").rstrip("/")
    return render(request, "api/docs.html", {"root": root, **_contents()})


@cache
def _contents() -> dict[str, Any]:
    schema = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    components = schema["components"]["schemas"]
    operations = [
        _operation(method, path, operation, components)
        for path, methods in schema["paths"].items()
        for method, operation in methods.items()
    ]
    shapes = []
    for name, component in components.items():
        keys = list(_keys(component, components))
        if keys:  # An enum has none.
            shapes.append((name, keys))
    return {"operations": operations, "shapes": shapes}


def _operation(method: str, path: str, operation: Schema, components: Schema) -> dict[str, Any]:
    # This is [{"token": []}] if a token is required. An item {} makes the token optional.
    security = operation.get("security", [])
    success_status = min(operation["responses"])  # "200" sorts before "4XX" and "503".
    return {
        "id": operation["operationId"],
        "method": method.upper(),
        "path": path.removeprefix(reverse("api:root")),
        "description": operation.get("description", ""),
        "needs_token": bool(security) and {} not in security,
        "parameters": [_parameter(each, components) for each in operation.get("parameters", [])],
        "takes": _bodies(operation.get("requestBody", {}), components),
        "returns": _bodies(operation["responses"][success_status], components),
    }


def _parameter(parameter: Schema, components: Schema) -> Key:
    name = parameter["name"]
    if parameter["in"] == "header":
        name += " (header)"
    kind = _value_type(parameter["schema"], components)
    first_line = parameter.get("description", "").partition("\n")[0]
    return Key(name, kind, first_line, parameter.get("required", False))


def _bodies(message: Schema, components: Schema) -> list[tuple[str, ValueType]]:
    """Return each media type that a request or a reply can have, with the type of its body."""
    return [
        (media_type, _value_type(body["schema"], components))
        for media_type, body in message.get("content", {}).items()
    ]


def _keys(shape: Schema, components: Schema) -> Iterator[Key]:
    required = shape.get("required", ())
    for name, schema in shape.get("properties", {}).items():
        # The generator appends an enum's values to the description, as lines that begin "* `".
        # They are cut off, since the page shows them as the type.
        description = schema.get("description", "").partition("* `")[0].strip()
        yield Key(name, _value_type(schema, components), description, name in required)


def _value_type(schema: Schema, components: Schema) -> ValueType:
    """Describe the type that a schema allows, such as "null or list of Namespace"."""
    if "$ref" in schema:  # such as "#/components/schemas/Namespace"
        name = schema["$ref"].rpartition("/")[2]
        if "properties" in components[name]:
            return ValueType("", name)
        return _value_type(components[name], components)  # An enum has no table to link to.
    if parts := schema.get("allOf") or schema.get("oneOf"):
        # The first part is the real type. Any others only allow a blank or null as well.
        kind = _value_type(parts[0], components)
    elif schema.get("type") == "array":
        item = _value_type(schema["items"], components)
        kind = ValueType(f"list of {item.words}", item.shape)
    elif "enum" in schema:
        kind = ValueType(" | ".join(str(value) for value in schema["enum"] if value))
    else:
        kind = ValueType(schema.get("format") or schema.get("type", "any"))
    return kind._replace(words=f"null or {kind.words}") if schema.get("nullable") else kind
