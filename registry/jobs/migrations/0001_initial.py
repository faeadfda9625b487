import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=100)),
                ("task", models.CharField(help_text="The function's dotted path.", max_length=200)),
                ("sealed_arguments", models.TextField()),
                (
                    "key",
                    models.CharField(
                        blank=True,
                        help_text="No two unfinished jobs share one.",
                        max_length=200,
                        null=True,
                    ),
                ),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "due",
                    models.DateTimeField(
                        default=django.utils.timezone.now,
                        help_text="When it may be taken: while it runs, the end of its lease.",
                    ),
                ),
                (
                    "runner",
                    models.CharField(
                        blank=True, help_text="The machine and the process.", max_length=300
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                (
                    "deaths",
                    models.PositiveIntegerField(
                        default=0, help_text="How often its runner has died."
                    ),
                ),
                ("stage", models.CharField(blank=True, max_length=100)),
                ("done", models.PositiveBigIntegerField(default=0)),
                ("total", models.PositiveBigIntegerField(blank=True, null=True)),
                ("finished", models.DateTimeField(blank=True, db_index=True, null=True)),
                ("result", models.JSONField(blank=True, default=dict)),
                ("error", models.TextField(blank=True)),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="jobs",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("finished", None)),
                        fields=("key",),
                        name="one_unfinished_job_a_key",
                    )
                ],
            },
        ),
    ]
