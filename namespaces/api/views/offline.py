"""The API's two downloads with which a program works without this site.

The bundle has every namespace's rules, so that urnkit can check URNs offline. The prefix map lets
the `curies` package shorten a URN, or a link that resolves one, to the form `nid:nss`. In its
terms, the NID is a "prefix", and each text that can stand before the NSS is a "URI prefix".
"""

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
        entries = nid_index.current().entries
        records: list[dict[str, Any]] = []
        taken: set[str] = set()
        # No two records may share a URI prefix, so the first namespace to claim one keeps it.
        # IANA's namespaces, which are those in `iana_facts()`, get the first claim.
        for nid in sorted(entries, key=lambda nid: (nid not in iana_facts(), nid)):
            candidates = dict.fromkeys(_uri_prefixes(entries[nid]))
            free = [uri_prefix for uri_prefix in candidates if uri_prefix not in taken]
            taken.update(free)
            main, *synonyms = free
            records.append({"prefix": nid, "uri_prefix": main, "uri_prefix_synonyms": synonyms})
        return Response(sorted(records, key=lambda record: record["prefix"]))


def _uri_prefixes(entry: RegisteredNamespace) -> Iterator[str]:
    """Yield what can stand before an NSS: the URN's own start first, then links that resolve it."""
    nid = entry.nid
    yield from (f"urn:{nid}:", f"URN:{nid.upper()}:", f"urn:{nid.upper()}:", f"URN:{nid}:")
    yield f"{settings.SITE_URL}/urn:{nid}:"

    resolver = entry.rules.resolver if entry.rules else None
    if resolver is None or resolver.kind != "url":
        return
    # A resolver gives a prefix only if its placeholder comes last: https://example.org/{nss}
    start, _, rest = resolver.template.partition("{")
    if start.startswith(settings.SITE_URL):  # This site's own link has been yielded above.
        return
    if rest.upper() == "NSS}":
        yield start
    elif rest.upper() == "URN}":
        yield f"{start}urn:{nid}:"
