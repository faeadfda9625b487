import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0013_uploads_and_checked_keys"),
    ]

    operations = [
        migrations.CreateModel(
            name="TakenDown",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "length",
                    models.PositiveIntegerField(help_text="How many letters and digits it has."),
                ),
                (
                    "start",
                    models.PositiveIntegerField(
                        help_text="A short hash of the first three, to find it fast."
                    ),
                ),
                ("salt", models.CharField(max_length=32)),
                ("digest", models.CharField(max_length=64)),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                ("reason", models.TextField()),
            ],
            options={
                "verbose_name": "passage that was taken down",
                "verbose_name_plural": "passages that were taken down",
            },
        ),
    ]
