from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("jobs", "0002_stable_task_names"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="so_far",
            field=models.CharField(
                blank=True,
                db_default="",
                help_text="What it has written, in a sentence.",
                max_length=200,
            ),
        ),
    ]
