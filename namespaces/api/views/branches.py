"""The API's view that lists branches, and lets a maintainer delegate a new one.

A branch is the part of a namespace under one prefix. To delegate one is to create it, and to invite
its maintainers by e-mail.
"""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from namespaces.models import Branch
from namespaces.models.key_field import starting_with
from namespaces.names.branches import opening
from namespaces.names.prefixes import split_prefix
from namespaces.names.reading.branch_lookup import key_prefix
from namespaces.people.branches import delegate
from namespaces.refusals import Conflict
from registry.http.throttle import throttle

from ..authentication import BearerToken, required_actor
from ..serializers import branches as shapes
from ..serializers.common import validated
from .names import TOKEN


class Branches(generics.ListAPIView[Branch]):
    queryset = Branch.objects.none()  # This only tells the schema generator which model is listed.
    serializer_class = shapes.BranchSerializer

    def get_authenticators(self) -> list[Any]:
        """Skip authentication for reading, so that even an invalid token does not block it."""
        if self.request and self.request.method in ("GET", "HEAD"):
            return []
        return [BearerToken()]

    def get_queryset(self) -> QuerySet[Branch]:
        under = validated(shapes.BranchesQuerySerializer, self.request.query_params)["under"]
        branches = Branch.objects.select_related("parent").prefetch_related("columns")
        return branches.filter(starting_with("prefix", key_prefix(under))) if under else branches

    @extend_schema(parameters=[shapes.BranchesQuerySerializer])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """The branches under a prefix, 200 a page."""
        return super().get(request, *args, **kwargs)

    @extend_schema(
        request=shapes.DelegationSerializer, responses={201: shapes.DelegatedSerializer}, auth=TOKEN
    )
    def post(self, request: Request) -> Response:
        """Delegate a branch within one that you maintain. It can never be deleted."""
        actor = required_actor(request)
        assert actor.account is not None
        body = validated(shapes.DelegationSerializer, request.data)
        prefix = body.pop("prefix")
        emails = list(dict.fromkeys(email.lower() for email in body.pop("maintainers")))
        is_confirmed = body.pop("confirm")
        nid, _ = split_prefix(prefix)
        # Planning checks the prefix and writes nothing. `doubts` is its warnings as one text.
        plan = opening.plan(nid, [prefix], actor)
        if plan.warnings and not is_confirmed:
            raise Conflict(f"{plan.doubts} To go on, send “confirm”: true.")
        throttle(request, "maintainers")  # Invitations are mailed, so this limits spam.
        (branch,), invited = delegate([prefix], actor.account, emails, **body)
        reply = {"branch": branch, "invited": invited, "warnings": plan.warnings}
        return Response(shapes.DelegatedSerializer(reply).data, status=201)
