import django.db.models.functions.text
import django.utils.timezone
from django.db import migrations, models

import registry.accounts.models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Account",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                (
                    "email",
                    models.EmailField(
                        help_text="Never shown in public.",
                        max_length=254,
                        unique=True,
                        verbose_name="e-mail address",
                    ),
                ),
                (
                    "display_name",
                    models.CharField(
                        help_text="Shown in public beside your requests and comments.",
                        max_length=100,
                        validators=[registry.accounts.models.validate_one_line],
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("registrant", "Registrant"),
                            ("expert", "Designated expert"),
                            ("registrar", "Registrar"),
                        ],
                        default="registrant",
                        max_length=16,
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Clear this to lock the account. Its history stays.",
                        verbose_name="active",
                    ),
                ),
                ("joined", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("email"),
                        name="account_email_any_case",
                    )
                ],
            },
        ),
    ]
