from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0010_threads"),
    ]

    operations = [
        migrations.AlterField(
            model_name="branch",
            name="taken_back",
            field=models.BooleanField(
                default=False, help_text="Whoever maintains its parent maintains it."
            ),
        ),
        migrations.AlterField(
            model_name="historyentry",
            name="action",
            field=models.CharField(
                choices=[
                    ("reserved", "reserved it"),
                    ("assigned", "assigned it"),
                    ("updated", "changed it"),
                    ("withdrawn", "withdrew it"),
                    ("reinstated", "reinstated it"),
                    ("withheld", "redacted a passage"),
                    ("opened", "opened it"),
                    ("handed_over", "replaced its maintainers"),
                    ("taken_back", "took it back"),
                    ("confirmed", "confirmed that it is still maintained"),
                    ("list_loaded", "confirmed that its list is loaded"),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="token",
            name="prefix",
            field=models.TextField(blank=True, help_text="Empty for all that its owner maintains."),
        ),
    ]
