"""The API's views that move addresses and undo a batch.

A move replaces the beginning of names' URLs, such as https://old.example/ by https://new.example/.
It leaves a "rule", which also corrects the old URLs that a depositor sends later.

A move or an undo can change very many names, so each runs as a job. If the job ends at once, the
reply is a 200 with its report. Otherwise it is a 202 with a link to JobState, which clients poll.
"""

from django.http import Http404
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from namespaces.links import move_report, move_rules, moving
from namespaces.long_work import raise_any_refusal
from namespaces.undoing.job import start_undo
from registry.jobs.models import Job

from ..authentication import BearerToken, required_actor
from ..serializers import moves as shapes
from ..serializers.common import validated
from .names import TOKEN, branch_in

REPLIES = {200: shapes.JobSerializer, 202: shapes.JobSerializer}


class Move(APIView):
    authentication_classes = [BearerToken]

    @extend_schema(
        parameters=[shapes.RulesQuerySerializer], responses=shapes.MoveRulesSerializer, auth=TOKEN
    )
    def get(self, request: Request) -> Response:
        """The rules that moves have left on a branch, for its maintainers and its depositors."""
        actor = required_actor(request)
        branch = branch_in(validated(shapes.RulesQuerySerializer, request.query_params))
        moving.require_may_move(branch, actor)
        rules = move_rules.rules_for(branch, actor).select_related("depositor")
        return Response(shapes.MoveRulesSerializer({"rules": rules}).data)

    @extend_schema(request=shapes.MoveSerializer, responses=REPLIES, auth=TOKEN)
    def post(self, request: Request) -> Response:
        """Replace one beginning of addresses by another, in the names under a branch."""
        actor = required_actor(request)
        body = validated(shapes.MoveSerializer, request.data)
        branch = branch_in(body)
        job = moving.start_move(
            branch, actor, body["old"], body["new"], body["reason"], dry_run=body["dry_run"]
        )
        return _reply(request, job)


class Undo(APIView):
    authentication_classes = [BearerToken]

    @extend_schema(request=shapes.UndoSerializer, responses=REPLIES, auth=TOKEN)
    def post(self, request: Request) -> Response:
        """Stop a batch, and undo its changes in one branch, except for values changed since."""
        actor = required_actor(request)
        body = validated(shapes.UndoSerializer, request.data)
        branch = branch_in(body)
        actor.require_maintains(branch)
        batch = branch.batches.filter(pk=body["batch"]).first()
        if batch is None:
            raise ValidationError({"batch": "No such batch has written in that branch."})
        return _reply(request, start_undo(batch, branch, actor, body["reason"]))


class JobState(APIView):
    authentication_classes = [BearerToken]

    @extend_schema(responses=REPLIES, auth=TOKEN)
    def get(self, request: Request, id: int) -> Response:
        """The progress or the result of your move or undo. It is kept for a day after it ends."""
        account = required_actor(request).account
        # A job's key begins with its kind. Jobs of other kinds are not shown here.
        job = Job.objects.filter(pk=id, owner=account, key__regex="^(move|undo) ").first()
        if job is None:
            raise Http404("You have no job with that number.")
        return _reply(request, job)


def _reply(request: Request, job: Job) -> Response:
    """Return the progress of a move or an undo, or its report once the job has finished."""
    raise_any_refusal(job)
    if job.error:
        # `job.so_far` is a sentence on how much had been written before the failure.
        default_cause = "The work has failed. The fault is ours, and it has been logged."
        raise APIException(f"{job.result.get('cause', default_cause)} {job.so_far}".strip())
    link = request.build_absolute_uri(reverse("api:job", args=[job.pk]))
    state = {"job": link, "finished": bool(job.finished)}
    if not job.finished:
        state["detail"] = f"{job.stage or 'Waiting'}: {job.done:,}"
        return Response(state, 202, headers={"Location": link, "Retry-After": "2"})
    # A move's result is {"report": {…}}. An undo's is {"messages": [[level, text]], "undo": {…}}.
    if report := job.result.get("report"):
        state |= {"detail": move_report.summary(report), "move": report}
    else:
        _level, message = job.result["messages"][0]
        state["detail"] = message
        if "undo" in job.result:  # It is missing if an earlier release ran the job.
            state["undo"] = job.result["undo"]
    return Response(shapes.JobSerializer(state).data)
