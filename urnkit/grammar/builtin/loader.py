"""Read the built-in rules of a namespace from its TOML file in this folder, such as isbn.toml."""

import os
import tomllib
from functools import cache

from urnkit.files.package_data import text_beside
from urnkit.grammar.rules.definition import Rules


@cache
def builtin_nids() -> tuple[str, ...]:
    names = os.listdir(os.path.dirname(__file__))
    return tuple(sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml")))


def builtin_rules(nid: str) -> Rules | None:
    """Return the built-in rules of a namespace, or None if it has none."""
    if nid.lower() not in builtin_nids():
        return None
    rules, _ = _load(nid.lower())
    return rules


def builtin_source(nid: str) -> str | None:
    """Return the specification that the rules were written from, like "RFC 4198 §3"."""
    if nid.lower() not in builtin_nids():
        return None
    _, source = _load(nid.lower())
    return source


@cache
def _load(nid: str) -> tuple[Rules, str]:
    """Return a namespace's rules, and the specification that they were written from."""
    data = tomllib.loads(text_beside(__file__, f"{nid}.toml"))
    source = data.pop("source")
    return Rules.from_dict(data), source
