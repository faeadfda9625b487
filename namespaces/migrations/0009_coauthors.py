import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("namespaces", "0008_name_guards"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="invitation",
            name="body",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="invitations",
                to="namespaces.body",
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="request",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="invitations",
                to="namespaces.request",
            ),
        ),
        migrations.AlterField(
            model_name="invitation",
            name="post",
            field=models.CharField(
                choices=[
                    ("maintainer", "a maintainer of the namespace"),
                    ("branch_maintainer", "a maintainer of the branch"),
                    ("coauthor", "a co-author of"),
                    ("expert", "a designated expert"),
                    ("representative", "a representative of"),
                ],
                max_length=24,
            ),
        ),
        migrations.CreateModel(
            name="Coauthor",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("has_left", models.BooleanField(default=False)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="coauthored",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="coauthors",
                        to="namespaces.request",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("request", "account"), name="coauthor_once")
                ],
            },
        ),
    ]
