from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0022_holds"),
    ]

    operations = [
        migrations.AddField(
            model_name="harvestrun",
            name="accepted",
            field=models.JSONField(
                blank=True,
                db_default={},
                default=dict,
                help_text="Digests of what a maintainer has accepted, and it has yet to write.",
            ),
        ),
        migrations.AddField(
            model_name="namebatch",
            name="allowed",
            field=models.JSONField(
                blank=True,
                db_default=[],
                default=list,
                help_text="What a move did to depositors’ allowed addresses: see following.py.",
            ),
        ),
        migrations.AddField(
            model_name="namebatch",
            name="is_stopped",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="Its undoing has begun, so it writes no more.",
            ),
        ),
        migrations.AddField(
            model_name="namebatch",
            name="is_unfinished",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It is still being written, or was cut short.",
            ),
        ),
    ]
