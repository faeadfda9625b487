from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0003_search_index"),
    ]

    operations = [
        migrations.AddField(
            model_name="draft",
            name="advice",
            field=models.TextField(blank=True, default=""),
        ),
    ]
