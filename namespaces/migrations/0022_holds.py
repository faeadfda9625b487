"""Hold a site after a restore, and let its feed skip the numbers that were lost."""

import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0021_forget_passages"),
    ]

    operations = [
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("backup_made", models.DateTimeField()),
                ("began", models.DateTimeField(default=django.utils.timezone.now)),
                ("ended", models.DateTimeField(blank=True, null=True)),
                (
                    "next_informal",
                    models.PositiveBigIntegerField(
                        default=1, help_text="No lower informal number is given out."
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="ledger",
            name="skipped_sequence",
            field=models.PositiveBigIntegerField(
                db_default=0,
                default=0,
                help_text="Set by a restore. New changes are numbered above it.",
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
                    ("redact", "redacted a passage"),
                    ("record_body", "recorded a standards body"),
                    ("change_account", "changed an account"),
                    ("resume", "resumed the site after a restore"),
                ],
                max_length=24,
            ),
        ),
    ]
