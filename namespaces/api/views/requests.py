from django.db.models import Prefetch, QuerySet
from rest_framework import generics

from namespaces.models import Event, Request

from ..serializers.requests import RequestSerializer, RequestSummarySerializer


class RequestList(generics.ListAPIView[Request]):
    """Submitted requests, newest first. Drafts are private."""

    serializer_class = RequestSummarySerializer
    filterset_fields = ["state", "track", "kind", "nid"]

    def get_queryset(self) -> QuerySet[Request]:
        return Request.objects.public().listed()


class RequestDetail(generics.RetrieveAPIView[Request]):
    """One request, with every round, position and comment."""

    serializer_class = RequestSerializer
    lookup_url_kwarg = "id"

    def get_queryset(self) -> QuerySet[Request]:
        events = Prefetch("events", Event.objects.for_timeline())
        requests = Request.objects.public().listed()
        return requests.prefetch_related(events, "rounds__positions__expert")
