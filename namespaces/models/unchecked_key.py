from typing import Any

from django.db import models


def unchecked_key(to: str, **options: Any) -> "models.ForeignKey[Any, Any]":
    """Return a key to rows that outlive its own. A check or an index for each would slow a load."""
    return models.ForeignKey(to, models.DO_NOTHING, db_constraint=False, db_index=False, **options)
