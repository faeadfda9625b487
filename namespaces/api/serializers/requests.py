"""The serializers for the public record of a request to register or revise a namespace.

People appear by their display names alone. Some attributes that RequestSerializer reads, such as
`rounds_shown`, are not the model's. The view RequestDetail adds them.
"""

from typing import Any

from rest_framework import serializers

from namespaces.models import Comment, Event, Position, Request, Round

from .common import FindingSerializer, RulesField, Shape, TemplateSerializer, TextOrNull, text


# An expert's position on one round. Its stance is, for example, "approve" or "object".
class PositionSerializer(serializers.ModelSerializer[Position]):
    expert = text()

    class Meta:
        model = Position
        fields = read_only_fields = ["expert", "stance"]


class RoundSerializer(serializers.ModelSerializer[Round]):
    template = TemplateSerializer(source="public_template", allow_null=True)
    rules = RulesField(allow_null=True)
    findings = serializers.ListField(child=FindingSerializer())
    positions = PositionSerializer(many=True)

    class Meta:
        model = Round
        fields = ["number", "submitted", "withheld", "template", "rules", "findings", "positions"]
        read_only_fields = fields

    def to_representation(self, instance: Round) -> dict[str, Any]:
        data = super().to_representation(instance)
        # A registrar has hidden this round. Its `public_template` is already null in that case.
        if instance.withheld:
            data["rules"] = None
            data["findings"] = []
        return data


class CommentSerializer(serializers.ModelSerializer[Comment]):
    about = serializers.ListField(source="fields", child=text(), help_text="Template keys.")
    markup = text(help_text="`markdown`, or `plain` for a comment from before there was Markdown.")
    quote = TextOrNull(source="public_quote", help_text="The passage that it is about.")
    suggestion = text(
        source="public_suggestion",
        allow_null=True,
        help_text="What should replace the quote. An empty one deletes it.",
    )
    text = TextOrNull(source="public_text")

    class Meta:
        model = Comment
        fields = read_only_fields = [
            "id",
            "about",
            "text",
            "markup",
            "quote",
            "suggestion",
            "withheld",
        ]


class EventSerializer(serializers.ModelSerializer[Event]):
    actor = TextOrNull(help_text="Null when the registry itself acted.")
    round = serializers.IntegerField(source="round.number")
    detail = TextOrNull()
    comment = CommentSerializer(allow_null=True)
    thread = serializers.IntegerField(
        source="thread_id", allow_null=True, help_text="The thread that it adds to."
    )

    class Meta:
        model = Event
        fields = read_only_fields = [
            "time",
            "action",
            "actor",
            "round",
            "detail",
            "comment",
            "thread",
        ]


# A thread is a comment with its replies. It may quote a passage, and suggest new wording for it.
class ThreadSerializer(Shape):
    id = serializers.IntegerField(source="comment.pk", help_text="That of its first comment.")
    about = serializers.ListField(source="comment.fields", child=text())
    round = serializers.IntegerField(source="start.round.number")
    resolved = serializers.BooleanField(source="is_resolved")
    quote_gone = serializers.BooleanField(
        source="passage_is_gone", help_text="The latest round no longer has the quoted passage."
    )
    suggestion_taken = serializers.BooleanField(
        source="wording_is_in", help_text="The latest round has the suggested wording."
    )


class RequestSummarySerializer(serializers.ModelSerializer[Request]):
    nid = TextOrNull(help_text="Null until an informal namespace has its number.")
    title = TextOrNull()
    revises = TextOrNull(source="revises.nid")
    registrant = text(source="owner")
    turn = serializers.ChoiceField(["registrant", "experts", "registrar"], allow_null=True)
    contested = serializers.BooleanField()  # whether another open request asks for the same NID
    round = serializers.IntegerField(source="round_number")
    url = serializers.HyperlinkedIdentityField("api:request", lookup_url_kwarg="id")

    class Meta:
        model = Request
        fields = read_only_fields = [
            "id",
            "state",
            "turn",
            "nid",
            "title",
            "kind",
            "track",
            "revises",
            "registrant",
            "contested",
            "round",
            "submitted",
            "waiting_since",
            "url",
        ]


class RequestSerializer(RequestSummarySerializer):
    template = TemplateSerializer(source="round.public_template", allow_null=True)
    rounds = RoundSerializer(source="rounds_shown", many=True)
    events = EventSerializer(source="events_shown", many=True)
    threads = ThreadSerializer(many=True, help_text="Those that these events start.")
    due = serializers.DateTimeField(allow_null=True, help_text="Null on the registrant's turn.")
    next = serializers.URLField(allow_null=True, help_text="More rounds or events, if any.")

    class Meta(RequestSummarySerializer.Meta):
        fields = [
            *RequestSummarySerializer.Meta.fields,
            "template",
            "rounds",
            "events",
            "threads",
            "due",
            "next",
        ]


class RequestQuerySerializer(Shape):
    after_round = serializers.IntegerField(default=0, min_value=0, max_value=2**31 - 1)
    after_event = serializers.IntegerField(default=0, min_value=0, max_value=2**63 - 1)
