from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("outbox", "0002_refused"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="digest",
            field=models.CharField(blank=True, db_index=True, max_length=64, null=True),
        ),
    ]
