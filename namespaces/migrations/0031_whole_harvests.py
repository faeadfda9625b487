from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0030_taking_over"),
    ]

    operations = [
        migrations.AddField(
            model_name="depositor",
            name="is_recent_only",
            field=models.BooleanField(
                db_default=False, default=False, help_text="Its source leaves older records out."
            ),
        ),
        migrations.AddField(
            model_name="harvestedname",
            name="dropped_on",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="harvestedname",
            name="is_kept",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="Since then, a maintainer has chosen to keep it.",
            ),
        ),
        migrations.AlterField(
            model_name="depositor",
            name="trouble",
            field=models.CharField(
                blank=True,
                choices=[("failing", "Failing"), ("waiting", "Waiting"), ("partial", "Partial")],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="harvestrun",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("running", "Running"),
                    ("done", "Done"),
                    ("partial", "Not whole"),
                    ("waiting", "Held back"),
                    ("failed", "Failed"),
                    ("interrupted", "Interrupted"),
                ],
                default="running",
                max_length=16,
            ),
        ),
        migrations.AddIndex(
            model_name="harvestedname",
            index=models.Index(
                condition=models.Q(("is_dropped", True)),
                fields=["depositor", "name"],
                name="harvested_and_dropped",
            ),
        ),
    ]
