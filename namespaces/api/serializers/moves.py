"""The serializers for moving addresses, for undoing a batch, and for the jobs that do both.

A move replaces the beginning of names' URLs, such as https://old.example/ by https://new.example/.
It leaves a "rule", which also corrects the old URLs that a depositor sends later. Each move writes
one batch, so a move can be undone too.
"""

from rest_framework import serializers

from .common import JsonBoolean, Shape, StrictShape, text


class MoveSerializer(StrictShape):
    branch = serializers.CharField(help_text="Its prefix.")
    old = serializers.CharField(help_text="How the addresses begin now.")
    new = serializers.CharField(help_text="How they are to begin.")
    reason = text(default="", help_text="It is public. Only a dry run can do without.")
    dry_run = JsonBoolean(default=False)


class RulesQuerySerializer(Shape):
    branch = serializers.CharField(help_text="Its prefix.")


class MoveRuleSerializer(Shape):
    old = text()
    new = text()
    batch = serializers.IntegerField(source="batch_id", help_text="Undoing it ends the rule.")
    depositor = serializers.CharField(allow_null=True, help_text="If it holds for one alone.")
    prefix = text(help_text="If it holds only for the names under a part of the branch.")
    retired = serializers.DateTimeField(allow_null=True)


class MoveRulesSerializer(Shape):
    rules = MoveRuleSerializer(many=True, help_text="In the order in which they apply.")


class UndoSerializer(StrictShape):
    branch = serializers.CharField(help_text="The prefix of a branch in which it wrote.")
    batch = serializers.IntegerField(min_value=1, max_value=2**63 - 1)
    reason = text(default="", help_text="It is public.")


# An example of an address that a move changes.
class MovedSerializer(Shape):
    urn = text()
    old = text()
    new = text()


# Addresses on the old host that a move does not change, since they begin in another way.
class StayingSerializer(Shape):
    site = text(help_text="A spelling of the old host, with its scheme and port.")
    count = serializers.IntegerField()
    example = text()


class MoveReportSerializer(Shape):
    dry_run = serializers.BooleanField()
    moved = serializers.IntegerField(help_text="In how many names.")
    not_yours = serializers.IntegerField(help_text="How many were left alone as someone else’s.")
    refused = serializers.IntegerField()
    refusals = serializers.ListField(child=text(), help_text="Why, for the first few.")
    samples = MovedSerializer(many=True)
    staying = serializers.IntegerField(
        required=False, help_text="How many other addresses stay on the old host."
    )
    staying_at = StayingSerializer(many=True, required=False, help_text="Where most of those are.")
    depositors = serializers.ListField(child=text(), help_text="Those whose addresses move.")
    sources = serializers.ListField(
        child=text(), required=False, help_text="Those whose own address may have to change."
    )
    batch = serializers.IntegerField(allow_null=True)


# Something that an undo has left as it is, and the reason.
class LeftSerializer(Shape):
    subject = text(help_text="A URN, or else a column.")
    why = text()


class UndoReportSerializer(Shape):
    undone = serializers.IntegerField(help_text="In how many names.")
    left_count = serializers.IntegerField(help_text="How many things were left, wholly or in part.")
    left = LeftSerializer(many=True, help_text="The first 1,000 of them.")


class JobSerializer(Shape):
    job = serializers.URLField(help_text="Ask here until it has finished.")
    finished = serializers.BooleanField()
    detail = text(help_text="What it did, or how far it has come.")
    move = MoveReportSerializer(required=False, help_text="Once a move has finished.")
    undo = UndoReportSerializer(required=False, help_text="Once an undoing has finished.")
