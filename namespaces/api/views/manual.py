"""The API's own manual: a page of this site, made from the OpenAPI schema."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from ..schema import SchemaGenerator

Schema = dict[str, Any]


class ValueType(NamedTuple):
    """What a value is: some words, and the shape to which they lead, if any."""

    words: str
    shape: str = ""


class Key(NamedTuple):
    """A parameter, or a key of a JSON object."""

    name: str
    kind: ValueType
    description: str
    is_required: bool


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    root = settings.SITE_URL + reverse("api:root").rstrip("/")
    return render(request, "api/docs.html", {"root": root, **_contents()})


@cache
def _contents() -> dict[str, Any]:
    schema = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    named = schema["components"]["schemas"]
    operations = [
        _operation(method, path, operation, named)
        for path, methods in schema["paths"].items()
        for method, operation in methods.items()
    ]
    shapes = {name: list(_keys(each, named)) for name, each in named.items()}
    return {"operations": operations, "shapes": [each for each in shapes.items() if each[1]]}


def _operation(method: str, path: str, operation: Schema, named: Schema) -> dict[str, Any]:
    def bodies(message: Schema) -> list[tuple[str, ValueType]]:
        content = message.get("content", {})
        return [(media, _kind(each["schema"], named)) for media, each in content.items()]

    security = operation.get("security", [])
    return {
        "id": operation["operationId"],
        "method": method.upper(),
        "path": path.removeprefix(reverse("api:root")),
        "description": operation.get("description", ""),
        "needs_token": bool(security) and all(security),
        "parameters": [
            Key(
                each["name"] + (" (header)" if each["in"] == "header" else ""),
                _kind(each["schema"], named),
                each.get("description", "").partition("\n")[0],
                each.get("required", False),
            )
            for each in operation.get("parameters", [])
        ],
        "takes": bodies(operation.get("requestBody", {})),
        "returns": bodies(operation["responses"][min(operation["responses"])]),
    }


def _keys(shape: Schema, named: Schema) -> Iterator[Key]:
    for name, each in shape.get("properties", {}).items():
        # The generator lists an enum's values below the description, and `kind` has them.
        description = each.get("description", "").partition("* `")[0].strip()
        yield Key(name, _kind(each, named), description, name in shape.get("required", ()))


def _kind(schema: Schema, named: Schema) -> ValueType:
    if name := schema.get("$ref", "").rpartition("/")[2]:
        return ValueType("", name) if "properties" in named[name] else _kind(named[name], named)
    if parts := schema.get("allOf") or schema.get("oneOf"):
        kind = _kind(parts[0], named)
    elif schema.get("type") == "array":
        item = _kind(schema["items"], named)
        kind = ValueType(f"list of {item.words}", item.shape)
    elif "enum" in schema:
        kind = ValueType(" | ".join(str(value) for value in schema["enum"] if value))
    else:
        kind = ValueType(schema.get("format") or schema.get("type", "any"))
    return kind._replace(words=f"null or {kind.words}") if schema.get("nullable") else kind
