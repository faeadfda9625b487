"""Keep the results of link checks and the counts of resolutions, and find a name by address."""

import django.db.models.deletion
from django.db import migrations, models

import namespaces.models.key_field
import namespaces.models.name


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0019_depositors"),
    ]

    operations = [
        migrations.AddField(
            model_name="depositor",
            name="moves",
            field=models.JSONField(
                blank=True, default=list, help_text="Those that its harvests follow."
            ),
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("url", models.TextField()),
                (
                    "host",
                    namespaces.models.key_field.KeyField(
                        help_text="With its port, if that is not the usual one."
                    ),
                ),
                (
                    "health",
                    models.CharField(
                        choices=[
                            ("unchecked", "Unchecked"),
                            ("ok", "Working"),
                            ("failing", "Failing"),
                            ("broken", "Broken"),
                            ("unknown", "Unknown"),
                        ],
                        default="unchecked",
                        max_length=16,
                    ),
                ),
                ("finding", models.TextField(blank=True, help_text="What the last check found.")),
                ("checked", models.DateTimeField(blank=True, null=True)),
                ("due", models.DateTimeField(blank=True, null=True)),
                ("failures", models.PositiveIntegerField(default=0, help_text="In a row.")),
                ("failing_since", models.DateTimeField(blank=True, null=True)),
                (
                    "told",
                    models.CharField(
                        choices=[
                            ("unchecked", "Unchecked"),
                            ("ok", "Working"),
                            ("failing", "Failing"),
                            ("broken", "Broken"),
                            ("unknown", "Unknown"),
                        ],
                        default="ok",
                        help_text="What the last mail implied.",
                        max_length=16,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LinkWatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "swept",
                    models.DateTimeField(
                        blank=True, help_text="When it last got new Links.", null=True
                    ),
                ),
                ("mailed", models.DateTimeField(blank=True, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="MonthlyTally",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField(help_text="Its first day.")),
                ("resolved", models.PositiveBigIntegerField(default=0)),
                ("withdrawn", models.PositiveBigIntegerField(default=0)),
                ("unknown", models.PositiveBigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="UnknownName",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("urn", models.TextField()),
                ("count", models.PositiveBigIntegerField(default=0)),
                ("last", models.DateField()),
            ],
            options={
                "ordering": ["-count", "-last", "-pk"],
            },
        ),
        migrations.AddIndex(
            model_name="name",
            index=models.Index(
                namespaces.models.name.FirstAddress("urls"), name="name_first_address"
            ),
        ),
        migrations.AddField(
            model_name="link",
            name="branch",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="links",
                to="namespaces.branch",
            ),
        ),
        migrations.AddField(
            model_name="link",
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
            model_name="link",
            name="name",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="links",
                to="namespaces.name",
            ),
        ),
        migrations.AddField(
            model_name="linkwatch",
            name="branch",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="watch",
                to="namespaces.branch",
            ),
        ),
        migrations.AddField(
            model_name="monthlytally",
            name="branch",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="tallies",
                to="namespaces.branch",
            ),
        ),
        migrations.AddField(
            model_name="unknownname",
            name="branch",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="unknown_names",
                to="namespaces.branch",
            ),
        ),
        migrations.AddIndex(
            model_name="link",
            index=models.Index(fields=["name"], name="link_of_name"),
        ),
        migrations.AddIndex(
            model_name="link",
            index=models.Index(
                condition=models.Q(("health", "broken")), fields=["name"], name="link_broken"
            ),
        ),
        migrations.AddIndex(
            model_name="link",
            index=models.Index(fields=["branch", "host", "health"], name="link_by_host"),
        ),
        migrations.AddIndex(
            model_name="link",
            index=models.Index(fields=["host", "due"], name="link_due"),
        ),
        migrations.AddConstraint(
            model_name="monthlytally",
            constraint=models.UniqueConstraint(fields=("branch", "month"), name="tally_once"),
        ),
        migrations.AddConstraint(
            model_name="unknownname",
            constraint=models.UniqueConstraint(fields=("branch", "urn"), name="unknown_once"),
        ),
    ]
