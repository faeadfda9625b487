"""Editorial corrections, and the adoption of a local namespace as IANA's."""

from typing import Any

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

from ._guards import guard

REDACTABLE = [
    "title", "registrant", "purpose", "syntax", "assignment", "security_and_privacy", "interoperability",
    "resolution", "documentation", "additional_information", "revision_information", "rules", "reason",
]  # fmt: skip
IS_ADOPTION = "OLD.origin = 'local' AND NEW.kind = 'formal' AND NEW.adopted IS NOT NULL"


def guard_again(apps: Any, editor: Any) -> None:
    guard(
        editor,
        apps.get_model("namespaces", "Revision"),
        "a stored revision can only be withheld or redacted",
        unique=["namespace_id", "version", "correction"],
        redactable=REDACTABLE,
    )
    namespace = apps.get_model("namespaces", "Namespace")
    fixed = ("id", "nid", "kind")
    guard(
        editor,
        namespace,
        "a namespace is never deleted or renamed, and changes its origin only by adoption",
        unique=["nid"],
        free=[field.name for field in namespace._meta.fields if field.name not in fixed],
        also=[
            f"(OLD.origin <> NEW.origin AND NOT ({IS_ADOPTION}))",
            "(OLD.origin = NEW.origin AND (OLD.adopted IS NULL) <> (NEW.adopted IS NULL))",
        ],
    )


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0027_vouched_links"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="IanaEntry",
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
                    "namespace",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="iana_entry",
                        serialize=False,
                        to="namespaces.namespace",
                    ),
                ),
                ("index_date", models.DateField(blank=True, null=True)),
                ("registered", models.DateField(blank=True, null=True)),
                ("references", models.JSONField(blank=True, default=list)),
                ("template_url", models.URLField(blank=True, max_length=500)),
                ("version", models.PositiveIntegerField(blank=True, null=True)),
                ("date", models.DateField(blank=True, null=True)),
                (
                    "rfc",
                    models.PositiveIntegerField(
                        blank=True, help_text="If its template is in one.", null=True
                    ),
                ),
                (
                    "document",
                    models.TextField(blank=True, help_text="Empty if no template could be read."),
                ),
            ],
            options={
                "verbose_name": "copy of an entry at IANA",
                "verbose_name_plural": "copies of entries at IANA",
            },
        ),
        migrations.AddField(
            model_name="namespace",
            name="adopted",
            field=models.DateField(
                blank=True,
                help_text="When a registrar said that IANA's entry is this one.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="namespace",
            name="versions_ahead",
            field=models.PositiveIntegerField(
                blank=True,
                help_text="Once adopted: a version's number here, less IANA's.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="revision",
            name="reason",
            field=models.TextField(
                blank=True,
                db_default="",
                default="",
                help_text="Why a registrar made this correction.",
            ),
        ),
        migrations.AlterField(
            model_name="change",
            name="action",
            field=models.CharField(
                choices=[
                    ("imported", "Added from IANA"),
                    ("registered", "Registered"),
                    ("revised", "Revised"),
                    ("corrected", "Corrected"),
                    ("adopted", "Now registered with IANA"),
                    ("updated", "Updated"),
                    ("deprecated", "Deprecated"),
                    ("obsoleted", "Made obsolete"),
                    ("reactivated", "Reactivated"),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="event",
            name="action",
            field=models.CharField(
                choices=[
                    ("submit", "submitted the template"),
                    ("comment", "commented"),
                    ("suggest", "suggested wording"),
                    ("apply", "applied a suggestion to the draft"),
                    ("resolve", "resolved a thread"),
                    ("unresolve", "reopened a thread"),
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
                    ("correct", "published a correction"),
                    ("adopt", "recognised IANA’s entry as this namespace"),
                    ("import", "took a new text from IANA"),
                    ("change_rules", "changed the rules"),
                    ("redact", "redacted a passage"),
                    ("record_body", "recorded a standards body"),
                    ("change_account", "changed an account"),
                    ("resume", "resumed the site after a restore"),
                ],
                max_length=24,
            ),
        ),
        migrations.CreateModel(
            name="CorrectionRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "changes",
                    models.JSONField(help_text="The new text of each field that it changes."),
                ),
                ("reason", models.TextField()),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("approved", "Published"),
                            ("declined", "Declined"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="open",
                        max_length=16,
                    ),
                ),
                ("answer", models.TextField(blank=True)),
                (
                    "applicant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "base",
                    models.ForeignKey(
                        help_text="What it corrects.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="namespaces.revision",
                    ),
                ),
                (
                    "namespace",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="correction_requests",
                        to="namespaces.namespace",
                    ),
                ),
            ],
            options={
                "verbose_name": "request for a correction",
                "verbose_name_plural": "requests for corrections",
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("outcome", "open")),
                        fields=("namespace",),
                        name="one_open_correction",
                    )
                ],
            },
        ),
        migrations.RunPython(guard_again),
    ]
