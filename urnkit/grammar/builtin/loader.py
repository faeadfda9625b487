"""Read the built-in rules of a namespace from its TOML file."""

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
    return _load(nid.lower())[0] if nid.lower() in builtin_nids() else None


def builtin_source(nid: str) -> str | None:
    """The specification that the rules were written from, like "RFC 4198 §3"."""
    return _load(nid.lower())[1] if nid.lower() in builtin_nids() else None


@cache
def _load(nid: str) -> tuple[Rules, str]:
    data = tomllib.loads(text_beside(__file__, f"{nid}.toml"))
    source = data.pop("source")
    return Rules.from_dict(data), source
