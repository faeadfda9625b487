from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0011_plainer_words"),
    ]

    operations = [
        migrations.AddField(
            model_name="token",
            name="paused",
            field=models.DateTimeField(blank=True, help_text="Set by a restore.", null=True),
        ),
    ]
