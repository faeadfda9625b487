"""The API's read-only views of NIDs, of namespaces and their versions, and of their changes."""

import datetime
from typing import Any

import django_filters as filters
from django.db.models import Q, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from namespaces.caching import nid_index
from namespaces.models import Change, Namespace, Revision
from namespaces.models.namespace import NamespaceQuerySet
from namespaces.presenting.view_shortcuts import namespace_or_404, version_or_404
from namespaces.workflow.requests.findings import nid_findings
from urnkit.urn import has_errors

from ..following import page_since
from ..formats import LinesRenderer
from ..serializers import namespaces as shapes
from ..serializers.common import validated


class Nids(APIView):
    renderer_classes = [JSONRenderer, LinesRenderer]

    @extend_schema(
        parameters=[shapes.NidsQuerySerializer],
        responses={
            (200, "application/json"): {"type": "array", "items": {"type": "string"}},
            (200, "text/plain"): {"type": "string"},
        },
    )
    def get(self, request: Request) -> Response:
        """Every NID, unpaged. Ask for text/plain to get one a line."""
        origin = validated(shapes.NidsQuerySerializer, request.query_params).get("origin")
        entries = nid_index.current().entries
        if origin:
            return Response([nid for nid, entry in entries.items() if entry.origin == origin])
        return Response(list(entries))


class NidCheck(APIView):
    @extend_schema(parameters=[shapes.NidQuerySerializer], responses=shapes.NidCheckSerializer)
    def get(self, request: Request) -> Response:
        """Whether a new formal namespace could have this NID."""
        nid = validated(shapes.NidQuerySerializer, request.query_params)["nid"]
        findings = nid_findings(nid)
        return Response(
            {
                "nid": nid.lower() if nid.isascii() else nid,
                "available": not has_errors(findings),
                "findings": [finding.as_dict() for finding in findings],
            }
        )


class NamespaceFilter(filters.FilterSet):  # type: ignore[misc]
    q = filters.CharFilter(method="search", max_length=200, help_text="A NID, or words.")
    updated_since = filters.IsoDateTimeFilter(
        method="since", help_text="Registered or updated on or after this day."
    )

    class Meta:
        model = Namespace
        fields = ["kind", "status", "origin"]

    def search(self, namespaces: NamespaceQuerySet, name: str, query: str) -> NamespaceQuerySet:
        return namespaces.search(query)

    def since(self, namespaces: NamespaceQuerySet, name: str, time: datetime.datetime) -> Any:
        return namespaces.filter(Q(updated__gte=time.date()) | Q(registered__gte=time.date()))


class NamespaceList(generics.ListAPIView[Namespace]):
    """Namespaces without their templates, 200 a page."""

    queryset = Namespace.objects.listed()
    serializer_class = shapes.NamespaceSummarySerializer
    filterset_class = NamespaceFilter


class NamespaceDetail(generics.RetrieveAPIView[Namespace]):
    """One namespace, with its current template and rules. The NID may be in any case."""

    serializer_class = shapes.NamespaceSerializer

    def get_object(self) -> Namespace:
        return namespace_or_404(self.kwargs["nid"])


class VersionList(generics.ListAPIView[Revision]):
    """The history of a namespace, oldest first."""

    queryset = Revision.objects.none()  # This only tells the schema generator the model.
    serializer_class = shapes.VersionSummarySerializer

    def get_queryset(self) -> QuerySet[Revision]:
        # `served` keeps the latest correction of each version, and `listed` leaves out long texts.
        return namespace_or_404(self.kwargs["nid"]).revisions.served().listed()


class VersionDetail(generics.RetrieveAPIView[Revision]):
    """One version, in the wording of its latest correction."""

    serializer_class = shapes.VersionSerializer

    def get_object(self) -> Revision:
        return version_or_404(namespace_or_404(self.kwargs["nid"]), self.kwargs["version"])


class Changes(APIView):
    @extend_schema(parameters=[shapes.ChangesQuerySerializer], responses=shapes.ChangesSerializer)
    def get(self, request: Request) -> Response:
        """Changes to the registry in order. Polling with the last sequence never misses one."""
        since = validated(shapes.ChangesQuerySerializer, request.query_params)["since"]
        page = page_since(request, Change.objects.select_related("namespace"), since)
        return Response(shapes.ChangesSerializer(page).data)
