from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0033_vouched_by"),
    ]

    operations = [
        migrations.AddField(
            model_name="harvestrun",
            name="busy_until",
            field=models.DateTimeField(blank=True, help_text="By its Retry-After.", null=True),
        ),
    ]
