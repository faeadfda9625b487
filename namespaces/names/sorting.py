"""Fill in the sort keys of names that an earlier release wrote without one.

Pages list names by their sort keys, so that 2 comes before 10. See models/sort_keys.py.
"""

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
    turns = Turns()  # `with turns` pauses now and then, so that other writers get SQLite's lock.
    # Read every name, and pick those without a key in Python. If the query picked them, PostgreSQL
    # might sort all such names again at each step.
    for names in in_runs(Name.objects.values_list("pk", "key", "sort_key"), NAMES_A_STEP):
        rows = [{"id": pk, "sort_key": sort_key(key)} for pk, key, old in names if old is None]
        if rows:
            with turns, transaction.atomic():
                update_rows(Name._meta.db_table, rows)
    # Update PostgreSQL's statistics, or it may go on planning queries as if the column were empty.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {Name._meta.db_table} (sort_key)")
