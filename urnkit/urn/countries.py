"""The country codes of ISO 3166-1."""

from functools import cache

from urnkit.files.package_data import text_beside


@cache
def countries() -> dict[str, str]:
    """Return the name of each country, by its codes of two and of three capitals."""
    lines = text_beside(__file__, "countries.txt").splitlines()
    rows = (line.split(" ", 2) for line in lines if not line.startswith("#"))
    return {code: name for two, three, name in rows for code in (two, three)}
