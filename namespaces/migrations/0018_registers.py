"""Give branches columns, grammars and policies, names a standing, and bulk writes a batch."""

from typing import Any

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from ._guards import guard


class AddFieldInPlace(migrations.AddField):
    """Adds a column that has a default in the database. SQLite would else copy the whole table."""

    def database_forwards(
        self, app_label: str, editor: Any, from_state: Any, to_state: Any
    ) -> None:
        field = to_state.apps.get_model(app_label, self.model_name)._meta.get_field(self.name)
        model = from_state.apps.get_model(app_label, self.model_name)
        BaseDatabaseSchemaEditor.add_field(editor, model, field)


def forget_uploads(apps: Any, editor: Any) -> None:
    """Drop the files that wait to be confirmed, which would expire within the hour."""
    apps.get_model("namespaces", "Upload").objects.all().delete()


def guard_history(apps: Any, editor: Any) -> None:
    guard(
        editor,
        apps.get_model("namespaces", "HistoryEntry"),
        "history can only be redacted",
        redactable=["changes", "note"],
        unless="NOT OLD.public",
    )


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0017_account_events"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RunPython(forget_uploads),
        migrations.CreateModel(
            name="Column",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("label", models.CharField(help_text="Its heading.", max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("text", "Text"),
                            ("link", "A link"),
                            ("date", "A date"),
                            ("choice", "One of a list"),
                        ],
                        default="text",
                        max_length=16,
                    ),
                ),
                ("choices", models.JSONField(blank=True, default=list)),
                ("required", models.BooleanField(default=False)),
                (
                    "removed",
                    models.BooleanField(
                        default=False, help_text="Its values are kept, but not shown."
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="NameBatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("time", models.DateTimeField(default=django.utils.timezone.now)),
                ("reason", models.TextField(blank=True)),
                ("created", models.PositiveBigIntegerField(default=0)),
                ("updated", models.PositiveBigIntegerField(default=0)),
                ("after_entry", models.PositiveBigIntegerField(default=0)),
                ("last_entry", models.PositiveBigIntegerField(default=0)),
            ],
            options={
                "verbose_name": "batch",
                "verbose_name_plural": "batches",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Remark",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                ("text", models.TextField(blank=True)),
                ("changes", models.JSONField(blank=True, default=list)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="UploadPiece",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "part",
                    models.CharField(
                        choices=[("file", "File"), ("bad rows", "Bad Rows")], max_length=16
                    ),
                ),
                ("content", models.BinaryField()),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.RemoveField(
            model_name="upload",
            name="content",
        ),
        migrations.RemoveField(
            model_name="upload",
            name="update",
        ),
        AddFieldInPlace(
            model_name="branch",
            name="introduction",
            field=models.TextField(blank=True, db_default="", default="", help_text="Markdown."),
        ),
        AddFieldInPlace(
            model_name="branch",
            name="policy",
            field=models.CharField(
                choices=[
                    ("closed", "Closed"),
                    ("first-come", "First Come First Served"),
                    ("expert-review", "Expert Review"),
                ],
                db_default="closed",
                default="closed",
                max_length=16,
            ),
        ),
        AddFieldInPlace(
            model_name="branch",
            name="rules",
            field=models.JSONField(
                blank=True,
                db_default={},
                default=dict,
                help_text="A grammar narrower than its namespace's.",
            ),
        ),
        migrations.AddField(
            model_name="branchrequest",
            name="details",
            field=models.JSONField(blank=True, db_default={}, default=dict),
        ),
        migrations.AddField(
            model_name="branchrequest",
            name="held",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="namespaces.name",
            ),
        ),
        migrations.AddField(
            model_name="branchrequest",
            name="wants",
            field=models.CharField(
                choices=[("branch", "Branch"), ("name", "Name")],
                db_default="branch",
                default="branch",
                max_length=16,
            ),
        ),
        AddFieldInPlace(
            model_name="name",
            name="assigned_in",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text="If the day is not known.",
                max_length=7,
            ),
        ),
        AddFieldInPlace(
            model_name="name",
            name="fields",
            field=models.JSONField(
                blank=True,
                db_default={},
                default=dict,
                help_text="Its values, by the key of their Column.",
            ),
        ),
        AddFieldInPlace(
            model_name="name",
            name="standing",
            field=models.CharField(
                blank=True,
                choices=[("provisional", "Provisional"), ("deprecated", "Deprecated")],
                db_default="",
                default="",
                max_length=16,
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="choices",
            field=models.JSONField(blank=True, default=dict, help_text="How `report` has read it."),
        ),
        migrations.AddField(
            model_name="upload",
            name="is_large",
            field=models.BooleanField(default=False, help_text="Only the job process reads it."),
        ),
        migrations.AlterField(
            model_name="branchrequest",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("waiting", "Waiting"),
                    ("approved", "Approved"),
                    ("declined", "Declined"),
                    ("cancelled", "Cancelled"),
                ],
                default="waiting",
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="branchrequest",
            name="prefix",
            field=models.TextField(
                help_text="The name's key, or how the keys of the branch's begin."
            ),
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(
                condition=models.Q(("successor__gt", "")),
                fields=["successor"],
                name="name_successor",
            ),
        ),
        migrations.AddField(
            model_name="column",
            name="branch",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="columns",
                to="namespaces.branch",
            ),
        ),
        migrations.AddField(
            model_name="namebatch",
            name="actor",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="namebatch",
            name="branches",
            field=models.ManyToManyField(related_name="batches", to="namespaces.branch"),
        ),
        migrations.AddField(
            model_name="namebatch",
            name="undoes",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="undoings",
                to="namespaces.namebatch",
            ),
        ),
        migrations.AddField(
            model_name="historyentry",
            name="batch",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="namespaces.namebatch",
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="batch",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="namespaces.namebatch",
            ),
        ),
        migrations.AddField(
            model_name="remark",
            name="author",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="remark",
            name="request",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="remarks",
                to="namespaces.branchrequest",
            ),
        ),
        migrations.AddField(
            model_name="uploadpiece",
            name="upload",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="pieces",
                to="namespaces.upload",
            ),
        ),
        migrations.RunPython(guard_history),
    ]
