import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0004_draft_advice"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="event",
            name="action",
            field=models.CharField(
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
                    ("redact", "redacted a passage"),
                    ("record_body", "recorded a standards body"),
                ],
                max_length=24,
            ),
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("email", models.EmailField(db_index=True, max_length=254)),
                (
                    "post",
                    models.CharField(
                        choices=[("maintainer", "a maintainer of the namespace")], max_length=24
                    ),
                ),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "invited_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "namespace",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="invitations",
                        to="namespaces.namespace",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Redaction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("passage", models.TextField()),
                (
                    "namespace",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="redactions",
                        to="namespaces.namespace",
                    ),
                ),
            ],
        ),
    ]
