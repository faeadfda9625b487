import json
from functools import cache

import jsonschema
import pytest
from django.urls import resolve
from drf_spectacular.generators import SchemaGenerator


@cache
def schema():
    published = SchemaGenerator().get_schema(public=True)
    return json.loads(json.dumps(published), object_hook=as_json_schema)


def as_json_schema(node):
    """OpenAPI 3.0 spells one thing its own way."""
    return {"anyOf": [node, {"type": "null"}]} if node.pop("nullable", False) else node


def check_against_schema(reply, method, path):
    route = "/" + resolve(path).route.replace("<str:", "{").replace("<int:", "{").replace(">", "}")
    responses = schema()["paths"][route][method]["responses"]
    described = responses["200" if reply.status_code == 200 else "4XX"]
    shape = described["content"][reply["Content-Type"]]["schema"]
    jsonschema.validate(reply.json(), shape | {"components": schema()["components"]})


@pytest.fixture
def api(client, db):
    """Call the API, check the status and the published shape, and return the JSON."""

    def call(path, body=None, status=200, content_type="application/json", **query):
        path = f"/api/v1/{path}"
        reply = client.get(path, query) if body is None else client.post(path, body, content_type)
        assert reply.status_code == status, reply.content
        check_against_schema(reply, "get" if body is None else "post", path)
        return reply.json()

    return call
