"""Fill in the sort keys of names that an earlier release wrote. See models/sort_keys.py."""

from django.db import connection, transaction

from namespaces.models import Name
from namespaces.models.sort_keys import sort_key
from registry.database.paging import in_runs
from registry.database.raw_sql import update_rows
from registry.database.waiting import Turns

NAMES_A_STEP = 2_000


def fill_sort_keys() -> None:
    """Give a sort key to each name that lacks one.

    This runs at each start, since an earlier release's server may go on writing after a migration.
    """
    if Name.objects.filter(sort_key=None).order_by("sort_key").values_list("pk").first() is None:
        return
    # Every name is read. With a filter for missing keys, PostgreSQL may sort them at each step.
    turns = Turns()
    for names in in_runs(Name.objects.values_list("pk", "key", "sort_key"), NAMES_A_STEP):
        rows = [{"id": pk, "sort_key": sort_key(key)} for pk, key, old in names if old is None]
        if rows:
            with turns, transaction.atomic():
                update_rows(Name._meta.db_table, rows)
    if connection.vendor == "postgresql":  # It may still believe that the column is empty.
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {Name._meta.db_table} (sort_key)")
