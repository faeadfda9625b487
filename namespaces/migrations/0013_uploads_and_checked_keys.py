import uuid
from typing import Any

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

# Earlier releases never compare their rules with `keyed_by`, and may still be running.
UNCHECKED = "NEW.key_checked IS NULL"
REKEYED = "EXISTS (SELECT 1 FROM namespaces_namespace WHERE id = NEW.namespace_id AND rekeyed IS NOT NULL)"
MESSAGE = "a later release has given these names new keys, so restart this server"


def refuse_unchecked_keys(apps: Any, editor: Any) -> None:
    """Make the trigger. On SQLite, a migration that rebuilds either table must drop it first."""
    trigger = (
        "CREATE TRIGGER namespaces_name_unchecked BEFORE INSERT ON namespaces_name FOR EACH ROW"
    )
    if editor.connection.vendor == "sqlite":
        editor.execute(
            f"{trigger} WHEN {UNCHECKED} AND {REKEYED} BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
        )
        return
    editor.execute(
        f"CREATE FUNCTION refuse_unchecked_key() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF {REKEYED} "
        f"THEN RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END IF; RETURN NEW; END $$"
    )
    editor.execute(f"{trigger} WHEN ({UNCHECKED}) EXECUTE FUNCTION refuse_unchecked_key()")


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0012_paused_tokens"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="ledger",
            name="index_stamp",
            field=models.UUIDField(
                blank=True,
                help_text="The stamp of the last change to a NID, rule or branch.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="name",
            name="key_checked",
            field=models.BooleanField(
                help_text="Empty if its writer was a release that never read `keyed_by`.", null=True
            ),
        ),
        migrations.AddField(
            model_name="namespace",
            name="rekeyed",
            field=models.DateTimeField(
                blank=True,
                help_text="From then on, the database takes only checked keys.",
                null=True,
            ),
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("ticket", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("content", models.BinaryField()),
                ("update", models.BooleanField(default=False)),
                ("touched", models.DateTimeField(default=django.utils.timezone.now)),
                ("checked", models.DateTimeField(blank=True, null=True)),
                (
                    "report",
                    models.JSONField(
                        blank=True, default=dict, help_text="What loading it would do."
                    ),
                ),
                (
                    "is_writing",
                    models.BooleanField(
                        default=False, help_text="Its load has begun, or has ended."
                    ),
                ),
                (
                    "loaded",
                    models.CharField(blank=True, help_text="What its load did.", max_length=200),
                ),
                (
                    "branch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="namespaces.branch",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="uploads",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.RunPython(refuse_unchecked_keys),
    ]
