"""Give branches depositors, and say who gave each name and address."""

from importlib import import_module

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

registers = import_module("namespaces.migrations.0018_registers")


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0018_registers"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HarvestedName",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "record",
                    models.BigIntegerField(
                        help_text="Of the identifier of the record that gave it."
                    ),
                ),
                (
                    "said",
                    models.BigIntegerField(
                        help_text="Of the title and addresses that were last taken."
                    ),
                ),
                ("is_dropped", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="HarvestNote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("changed", "Changed"),
                            ("refused", "Refused"),
                            ("warning", "Warning"),
                            ("dropped", "Dropped"),
                        ],
                        max_length=16,
                    ),
                ),
                ("subject", models.TextField(help_text="The record's identifier, or a URN.")),
                ("message", models.TextField(blank=True)),
                ("record", models.TextField(blank=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="HarvestRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("began", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "since",
                    models.DateField(
                        blank=True, help_text="Empty if it asked for everything.", null=True
                    ),
                ),
                ("is_preview", models.BooleanField(default=False)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("running", "Running"),
                            ("done", "Done"),
                            ("waiting", "Held back"),
                            ("failed", "Failed"),
                            ("interrupted", "Interrupted"),
                        ],
                        default="running",
                        max_length=16,
                    ),
                ),
                (
                    "cause",
                    models.TextField(
                        blank=True, help_text="Why it stopped short, or was held back."
                    ),
                ),
                ("counts", models.JSONField(blank=True, default=dict)),
                (
                    "changes",
                    models.JSONField(
                        blank=True, default=dict, help_text="Digests of what it would do."
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        registers.AddFieldInPlace(
            model_name="name",
            name="deposits",
            field=models.JSONField(
                blank=True,
                db_default=[],
                default=list,
                help_text="Who gave which address: see deposits.py.",
            ),
        ),
        migrations.AlterField(
            model_name="invitation",
            name="post",
            field=models.CharField(
                choices=[
                    ("maintainer", "a maintainer of the namespace"),
                    ("branch_maintainer", "a maintainer of the branch"),
                    ("depositor", "the account that writes for"),
                    ("coauthor", "a co-author of"),
                    ("expert", "a designated expert"),
                    ("representative", "a representative of"),
                ],
                max_length=24,
            ),
        ),
        migrations.CreateModel(
            name="Depositor",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=200)),
                ("is_archive", models.BooleanField(default=False, help_text="It never changes.")),
                (
                    "starts",
                    models.JSONField(
                        blank=True, default=list, help_text="How its addresses must begin."
                    ),
                ),
                ("is_active", models.BooleanField(default=True)),
                (
                    "source",
                    models.TextField(blank=True, help_text="The address that is harvested."),
                ),
                (
                    "format",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("oai_dc", "oai_dc: Dublin Core, over OAI-PMH"),
                            ("epicur", "epicur: the German format, over OAI-PMH"),
                            ("nl_didl", "nl_didl: the Dutch format, over OAI-PMH"),
                            ("mapping", "mapping: the Swedish file"),
                        ],
                        max_length=16,
                    ),
                ),
                ("set_spec", models.CharField(blank=True, max_length=200)),
                ("due", models.DateTimeField(blank=True, null=True)),
                (
                    "mark",
                    models.DateField(
                        blank=True,
                        help_text="By its own clock, when the last whole run began.",
                        null=True,
                    ),
                ),
                ("read_in_full", models.DateField(blank=True, null=True)),
                (
                    "position",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text="How far a first run has come, in case it is killed.",
                    ),
                ),
                (
                    "trouble",
                    models.CharField(
                        blank=True,
                        choices=[("failing", "Failing"), ("waiting", "Waiting")],
                        max_length=16,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="depositors",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "branch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="depositors",
                        to="namespaces.branch",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="historyentry",
            name="depositor",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="namespaces.depositor",
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="depositor",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="invitations",
                to="namespaces.depositor",
            ),
        ),
        migrations.AddField(
            model_name="name",
            name="depositor",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                db_index=False,
                help_text="Who created it, unless a maintainer did.",
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="namespaces.depositor",
            ),
        ),
        migrations.AddField(
            model_name="namebatch",
            name="depositor",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="namespaces.depositor",
            ),
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(fields=["updated", "id"], name="name_updated"),
        ),
        migrations.AddField(
            model_name="harvestedname",
            name="depositor",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="harvested",
                to="namespaces.depositor",
            ),
        ),
        migrations.AddField(
            model_name="harvestedname",
            name="name",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="namespaces.name",
            ),
        ),
        migrations.AddField(
            model_name="harvestrun",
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
            model_name="harvestrun",
            name="depositor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="runs",
                to="namespaces.depositor",
            ),
        ),
        migrations.AddField(
            model_name="harvestnote",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="notes",
                to="namespaces.harvestrun",
            ),
        ),
        migrations.AddIndex(
            model_name="harvestedname",
            index=models.Index(fields=["depositor", "record"], name="harvested_by_record"),
        ),
        migrations.AddConstraint(
            model_name="harvestedname",
            constraint=models.UniqueConstraint(fields=("depositor", "name"), name="harvested_once"),
        ),
        migrations.RunPython(registers.guard_history),
    ]
