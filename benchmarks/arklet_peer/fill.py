"""Fill arklet's database through its models. It runs in arklet's own environment."""

import sys

import django
from django.core.management import call_command
from django.db import connection

django.setup()
call_command("migrate", verbosity=0)

from arklet.ark.models import Ark, Naan  # noqa: E402

naan = Naan.objects.create(naan=99999, name="Example", url="https://example.org")
count = int(sys.argv[1])
for start in range(0, count, 5_000):
    Ark.objects.bulk_create(
        Ark(
            ark=f"99999/item{n}",
            naan=naan,
            assigned_name=f"item{n}",
            url=f"https://example.org/items/{n}",
        )
        for n in range(start, min(start + 5_000, count))
    )
connection.cursor().execute("VACUUM ANALYZE")
