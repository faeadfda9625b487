"""The API's read-only views of the requests to register or revise a namespace.

In this module `Request` is the model, and `HttpRequest` is the request that a view answers.

A Request's timeline is made of events, such as comments. A thread is a discussion that starts with
a comment, which may quote the template or suggest a new wording.
"""

from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request as HttpRequest
from rest_framework.response import Response
from rest_framework.views import APIView

from namespaces.models import Request
from namespaces.presenting.discussion.threads import bare_threads, compare_with, thread_starts
from namespaces.presenting.paging_by_size import EVENT_SIZE, ROUND_SIZE, first_keys

from ..serializers.common import validated
from ..serializers.requests import (
    RequestQuerySerializer,
    RequestSerializer,
    RequestSummarySerializer,
)

MOST_REPLY_CHARACTERS = 1_000_000


class RequestList(generics.ListAPIView[Request]):
    """Submitted requests, newest first. Drafts are private."""

    serializer_class = RequestSummarySerializer
    filterset_fields = ["state", "track", "kind", "nid"]

    def get_queryset(self) -> QuerySet[Request]:
        return Request.objects.public().listed()


class RequestDetail(APIView):
    @extend_schema(
        operation_id="requests_retrieve",
        parameters=[RequestQuerySerializer],
        responses=RequestSerializer,
    )
    def get(self, request: HttpRequest, id: int) -> Response:
        """One request, with its rounds, positions, comments and threads.

        If they come to more than a megabyte or so, `next` leads to those that follow.
        """
        subject: Any = get_object_or_404(Request.objects.public().listed(), pk=id)
        # The query says where the previous reply ended, as "after_round" and "after_event".
        after = validated(RequestQuerySerializer, request.query_params)
        rounds = subject.rounds.filter(number__gt=after["after_round"])
        events = subject.events.filter(pk__gt=after["after_event"])
        # Take the primary keys of as many rounds, and of as many events, as fit in one reply.
        # ROUND_SIZE and EVENT_SIZE are SQL expressions for the length of a row's texts.
        round_pks, more_rounds = first_keys(rounds, ROUND_SIZE, MOST_REPLY_CHARACTERS)
        event_pks, more_events = first_keys(events, EVENT_SIZE, MOST_REPLY_CHARACTERS)

        # RequestSerializer reads these attributes, which the model lacks.
        subject.rounds_shown = list(
            rounds.filter(pk__in=round_pks).prefetch_related("positions__expert")
        )
        subject.events_shown = events.for_timeline().filter(pk__in=event_pks)
        first_comments = thread_starts(subject).filter(pk__in=event_pks)
        subject.threads = bare_threads(first_comments)  # without their replies, which are events
        # Note in each thread whether the latest round still has its quote, or took its suggestion.
        compare_with(subject.threads, subject.round)
        subject.next = None
        if more_rounds or more_events:
            after["after_round"] += len(round_pks)  # Rounds are numbered without gaps.
            after["after_event"] = max(event_pks, default=after["after_event"])
            subject.next = request.build_absolute_uri(f"?{urlencode(after)}")
        return Response(RequestSerializer(subject, context={"request": request}).data)
