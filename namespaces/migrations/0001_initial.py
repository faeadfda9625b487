import uuid

import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import namespaces.models.search
import registry.accounts.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Namespace",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("nid", models.CharField(max_length=32, unique=True, verbose_name="NID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("formal", "Formal"), ("informal", "Informal")], max_length=16
                    ),
                ),
                (
                    "origin",
                    models.CharField(choices=[("iana", "IANA"), ("local", "Local")], max_length=16),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("active", "Active"),
                            ("deprecated", "Deprecated"),
                            ("obsolete", "Obsolete"),
                        ],
                        default="active",
                        max_length=16,
                    ),
                ),
                ("status_reason", models.TextField(blank=True)),
                ("title", models.CharField(blank=True, max_length=200)),
                ("registered", models.DateField(blank=True, null=True)),
                ("updated", models.DateField(blank=True, null=True)),
                ("references", models.JSONField(blank=True, default=list)),
                (
                    "template_url",
                    models.URLField(
                        blank=True,
                        help_text="IANA's template file, if its index links one.",
                        max_length=500,
                    ),
                ),
                (
                    "index_date",
                    models.DateField(
                        blank=True,
                        help_text="The date of the newest imported index that lists it.",
                        null=True,
                    ),
                ),
                (
                    "conflict",
                    models.TextField(
                        blank=True,
                        help_text="Set by an import when IANA has registered this local NID too.",
                    ),
                ),
                (
                    "maintainers",
                    models.ManyToManyField(
                        blank=True, related_name="maintained", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "successor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="namespaces.namespace",
                    ),
                ),
            ],
            options={
                "ordering": ["nid"],
            },
        ),
        migrations.CreateModel(
            name="Body",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        max_length=200,
                        unique=True,
                        validators=[registry.accounts.models.validate_one_line],
                    ),
                ),
                (
                    "recognised",
                    models.BooleanField(
                        default=True, help_text="Only a recognised body can use the fast track."
                    ),
                ),
                (
                    "basis",
                    models.TextField(
                        blank=True, help_text="Who recognised it, when, and on what grounds."
                    ),
                ),
                (
                    "representatives",
                    models.ManyToManyField(
                        blank=True, related_name="bodies", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "verbose_name": "standards body",
                "verbose_name_plural": "standards bodies",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Comment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "fields",
                    models.JSONField(
                        blank=True, default=list, help_text="Empty for the whole template."
                    ),
                ),
                ("text", models.TextField()),
                ("withheld", models.BooleanField(default=False)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="comments",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Request",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("in_review", "In review"),
                            ("changes_requested", "Changes requested"),
                            ("awaiting_direction", "Awaiting direction"),
                            ("awaiting_completion", "Awaiting completion"),
                            ("registered", "Registered"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=24,
                    ),
                ),
                (
                    "nid",
                    models.CharField(blank=True, db_index=True, max_length=32, verbose_name="NID"),
                ),
                ("title", models.CharField(blank=True, max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[("formal", "Formal"), ("informal", "Informal")],
                        default="formal",
                        max_length=16,
                    ),
                ),
                (
                    "track",
                    models.CharField(
                        choices=[
                            ("community", "Community"),
                            ("standards", "Standards"),
                            ("fast", "Fast"),
                        ],
                        default="community",
                        max_length=16,
                    ),
                ),
                ("submitted", models.DateTimeField(blank=True, null=True)),
                (
                    "waiting_since",
                    models.DateTimeField(db_index=True, default=django.utils.timezone.now),
                ),
                ("reminded", models.DateTimeField(blank=True, null=True)),
                (
                    "body",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="namespaces.body",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "revises",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="namespaces.namespace",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Ledger",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stamp", models.UUIDField(default=uuid.uuid4)),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("pk", 1)), name="ledger_one_row")
                ],
            },
        ),
        migrations.CreateModel(
            name="SearchEntry",
            fields=[
                (
                    "namespace",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="namespaces.namespace",
                    ),
                ),
                ("words", namespaces.models.search.WordsField()),
            ],
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                ("sequence", models.PositiveBigIntegerField(primary_key=True, serialize=False)),
                ("time", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("imported", "Added from IANA"),
                            ("registered", "Registered"),
                            ("revised", "Revised"),
                            ("corrected", "Corrected"),
                            ("updated", "Updated"),
                            ("deprecated", "Deprecated"),
                            ("obsoleted", "Made obsolete"),
                            ("reactivated", "Reactivated"),
                        ],
                        max_length=16,
                    ),
                ),
                ("version", models.PositiveIntegerField(blank=True, null=True)),
                (
                    "namespace",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="changes",
                        to="namespaces.namespace",
                    ),
                ),
            ],
            options={
                "ordering": ["sequence"],
            },
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(blank=True, max_length=200)),
                ("registrant", models.TextField(blank=True)),
                ("purpose", models.TextField(blank=True)),
                ("syntax", models.TextField(blank=True)),
                ("assignment", models.TextField(blank=True)),
                ("security_and_privacy", models.TextField(blank=True)),
                ("interoperability", models.TextField(blank=True)),
                ("resolution", models.TextField(blank=True)),
                ("documentation", models.TextField(blank=True)),
                ("additional_information", models.TextField(blank=True)),
                ("revision_information", models.TextField(blank=True)),
                ("version", models.PositiveIntegerField()),
                ("correction", models.PositiveIntegerField(default=0)),
                ("date", models.DateField(blank=True, null=True)),
                ("rules", models.JSONField(blank=True, default=dict)),
                (
                    "source",
                    models.CharField(blank=True, help_text="Such as “RFC 4198”.", max_length=200),
                ),
                (
                    "source_text",
                    models.TextField(blank=True, help_text="The imported document, whole."),
                ),
                ("published", models.DateTimeField(default=django.utils.timezone.now)),
                ("withheld", models.BooleanField(default=False)),
                (
                    "namespace",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revisions",
                        to="namespaces.namespace",
                    ),
                ),
            ],
            options={
                "ordering": ["version", "correction"],
            },
        ),
        migrations.AddField(
            model_name="namespace",
            name="current",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="namespaces.revision",
            ),
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(blank=True, max_length=200)),
                ("registrant", models.TextField(blank=True)),
                ("purpose", models.TextField(blank=True)),
                ("syntax", models.TextField(blank=True)),
                ("assignment", models.TextField(blank=True)),
                ("security_and_privacy", models.TextField(blank=True)),
                ("interoperability", models.TextField(blank=True)),
                ("resolution", models.TextField(blank=True)),
                ("documentation", models.TextField(blank=True)),
                ("additional_information", models.TextField(blank=True)),
                ("revision_information", models.TextField(blank=True)),
                ("number", models.PositiveIntegerField()),
                ("nid", models.CharField(blank=True, max_length=32)),
                ("version", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[("formal", "Formal"), ("informal", "Informal")], max_length=16
                    ),
                ),
                (
                    "track",
                    models.CharField(
                        choices=[
                            ("community", "Community"),
                            ("standards", "Standards"),
                            ("fast", "Fast"),
                        ],
                        max_length=16,
                    ),
                ),
                ("rules", models.JSONField(blank=True, default=dict)),
                ("findings", models.JSONField(blank=True, default=list)),
                ("submitted", models.DateTimeField(default=django.utils.timezone.now)),
                ("withheld", models.BooleanField(default=False)),
                (
                    "body",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="namespaces.body",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rounds",
                        to="namespaces.request",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.AddField(
            model_name="revision",
            name="round",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="revisions",
                to="namespaces.round",
            ),
        ),
        migrations.AddField(
            model_name="request",
            name="latest_round",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="namespaces.round",
            ),
        ),
        migrations.CreateModel(
            name="Position",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "stance",
                    models.CharField(
                        choices=[
                            ("approve", "Approves"),
                            ("request_changes", "Asks for changes"),
                            ("object", "Objects"),
                            ("recuse", "Recused"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "expert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="positions",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="positions",
                        to="namespaces.round",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("time", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("submit", "submitted the template"),
                            ("comment", "commented"),
                            ("approve", "approved"),
                            ("request_changes", "asked for changes"),
                            ("object", "objected"),
                            ("recuse", "stood aside"),
                            ("report", "issued the experts’ report"),
                            ("ask_completion", "asked for completion"),
                            ("register", "registered it"),
                            ("reject", "rejected the request"),
                            ("withdraw", "withdrew the request"),
                            ("reopen", "reopened the request"),
                            ("contest", "found the NID contested"),
                            ("send_back", "sent the request back"),
                            ("withhold", "withheld some text"),
                            ("add_maintainer", "added a maintainer"),
                            ("remove_maintainer", "removed a maintainer"),
                            ("set_status", "changed the status"),
                            ("redact", "published a redacted correction"),
                            ("record_body", "recorded a standards body"),
                        ],
                        max_length=24,
                    ),
                ),
                ("detail", models.TextField(blank=True)),
                (
                    "actor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "comment",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="namespaces.comment",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="namespaces.request",
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "namespace",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="namespaces.namespace",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="namespaces.round",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="comment",
            name="round",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="comments",
                to="namespaces.round",
            ),
        ),
        migrations.CreateModel(
            name="Draft",
            fields=[
                ("title", models.CharField(blank=True, max_length=200)),
                ("registrant", models.TextField(blank=True)),
                ("purpose", models.TextField(blank=True)),
                ("syntax", models.TextField(blank=True)),
                ("assignment", models.TextField(blank=True)),
                ("security_and_privacy", models.TextField(blank=True)),
                ("interoperability", models.TextField(blank=True)),
                ("resolution", models.TextField(blank=True)),
                ("documentation", models.TextField(blank=True)),
                ("additional_information", models.TextField(blank=True)),
                ("revision_information", models.TextField(blank=True)),
                (
                    "request",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        serialize=False,
                        to="namespaces.request",
                    ),
                ),
                ("nid", models.CharField(blank=True, max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[("formal", "Formal"), ("informal", "Informal")],
                        default="formal",
                        max_length=16,
                    ),
                ),
                (
                    "track",
                    models.CharField(
                        choices=[
                            ("community", "Community"),
                            ("standards", "Standards"),
                            ("fast", "Fast"),
                        ],
                        default="community",
                        max_length=16,
                    ),
                ),
                ("abnf", models.TextField(blank=True)),
                ("examples", models.TextField(blank=True)),
                ("counterexamples", models.TextField(blank=True)),
                ("validators", models.TextField(blank=True)),
                ("equivalence", models.TextField(blank=True)),
                ("resolver_kind", models.CharField(blank=True, max_length=16)),
                ("resolver", models.TextField(blank=True)),
                (
                    "edition",
                    models.PositiveIntegerField(default=0, help_text="Goes up with each save."),
                ),
                (
                    "tab",
                    models.UUIDField(blank=True, help_text="The page that saved last.", null=True),
                ),
                ("saved", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "base",
                    models.ForeignKey(
                        blank=True,
                        help_text="What a revision started from.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="namespaces.revision",
                    ),
                ),
                (
                    "body",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="namespaces.body",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="namespace",
            constraint=models.CheckConstraint(
                condition=models.Q(("nid", django.db.models.functions.text.Lower("nid"))),
                name="namespace_nid_lower_case",
            ),
        ),
        migrations.AddConstraint(
            model_name="namespace",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("kind__in", ["formal", "informal"]),
                    ("origin__in", ["iana", "local"]),
                    ("status__in", ["active", "deprecated", "obsolete"]),
                ),
                name="namespace_known_choices",
            ),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.UniqueConstraint(fields=("request", "number"), name="round_key"),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.UniqueConstraint(
                fields=("namespace", "version", "correction"), name="revision_key"
            ),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.CheckConstraint(
                condition=models.Q(("version__gte", 1)), name="revision_from_one"
            ),
        ),
        migrations.AddIndex(
            model_name="request",
            index=models.Index(fields=["state", "waiting_since"], name="request_queue"),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    (
                        "state__in",
                        (
                            "in_review",
                            "changes_requested",
                            "awaiting_direction",
                            "awaiting_completion",
                        ),
                    )
                ),
                fields=("revises",),
                name="one_open_revision",
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("kind__in", ["formal", "informal"]),
                    (
                        "state__in",
                        [
                            "draft",
                            "in_review",
                            "changes_requested",
                            "awaiting_direction",
                            "awaiting_completion",
                            "registered",
                            "rejected",
                            "withdrawn",
                        ],
                    ),
                    ("track__in", ["community", "standards", "fast"]),
                ),
                name="request_known_choices",
            ),
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("state", "draft"), ("latest_round__isnull", False), _connector="OR"
                ),
                name="submitted_request_has_a_round",
            ),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.UniqueConstraint(fields=("round", "expert"), name="position_key"),
        ),
    ]
