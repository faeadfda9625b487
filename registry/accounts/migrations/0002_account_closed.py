from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="account",
            name="closed",
            field=models.DateTimeField(blank=True, editable=False, null=True),
        ),
    ]
