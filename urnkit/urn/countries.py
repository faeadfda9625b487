"""The country codes of ISO 3166-1."""

from functools import cache

from urnkit.files.package_data import text_beside


@cache
def countries() -> dict[str, str]:
    """Return each country's name by its code. Both "DE" and "DEU" are keys."""
    lines = text_beside(__file__, "countries.txt").splitlines()
    rows = (line.split(" ", 2) for line in lines if not line.startswith("#"))
    return {code: name for alpha_2, alpha_3, name in rows for code in (alpha_2, alpha_3)}
