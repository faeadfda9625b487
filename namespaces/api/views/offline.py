"""What a program takes away, to work without this site."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from namespaces.caching import nid_index
from namespaces.models import Origin
from urnkit.bundle import make_bundle
from urnkit.grammar import RegisteredNamespace
from urnkit.nids import iana_facts

from ..serializers.common import Shape


class BundledNamespaceSerializer(Shape):
    nid = serializers.CharField()
    origin = serializers.ChoiceField(Origin.choices)
    status = serializers.CharField()
    successor = serializers.CharField(allow_null=True)
    rules = serializers.DictField(allow_null=True)


class BundleSerializer(Shape):
    format = serializers.CharField()
    version = serializers.IntegerField()
    site = serializers.CharField()
    date = serializers.DateField()
    sha256 = serializers.CharField(help_text="Of `namespaces`, to show that the file is whole.")
    namespaces = BundledNamespaceSerializer(many=True)


class PrefixRecordSerializer(Shape):
    prefix = serializers.CharField()
    uri_prefix = serializers.CharField()
    uri_prefix_synonyms = serializers.ListField(child=serializers.CharField())


class Bundle(APIView):
    @extend_schema(responses=BundleSerializer)
    def get(self, request: Request) -> Response:
        """Every NID with its origin, status and rules, for `urnkit.Registry.load`."""
        entries = nid_index.current().entries
        return Response(make_bundle(entries, settings.SITE_URL, timezone.now().date()))


class PrefixMap(APIView):
    @extend_schema(responses=PrefixRecordSerializer(many=True))
    def get(self, request: Request) -> Response:
        """An extended prefix map, as the `curies` package loads it."""
        entries, records, seen = nid_index.current().entries, list[dict[str, Any]](), set[str]()
        # No two records may share a start, and IANA's namespaces have the older claim.
        for nid in sorted(entries, key=lambda nid: (nid not in iana_facts(), nid)):
            starts = [each for each in dict.fromkeys(_starts(entries[nid])) if each not in seen]
            seen.update(starts)
            records.append(
                {"prefix": nid, "uri_prefix": starts[0], "uri_prefix_synonyms": starts[1:]}
            )
        return Response(sorted(records, key=lambda record: record["prefix"]))


def _starts(entry: RegisteredNamespace) -> Iterator[str]:
    """Yield what can stand before an NSS: the URN's own start first, then links that resolve it."""
    nid = entry.nid
    yield from (f"urn:{nid}:", f"URN:{nid.upper()}:", f"urn:{nid.upper()}:", f"URN:{nid}:")
    yield f"{settings.SITE_URL}/urn:{nid}:"
    if entry.rules and (resolver := entry.rules.resolver) and resolver.kind == "url":
        start, _, placeholder = resolver.template.partition("{")
        if placeholder.upper() in ("NSS}", "URN}") and not start.startswith(settings.SITE_URL):
            yield start + f"urn:{nid}:" * (placeholder.upper() == "URN}")
