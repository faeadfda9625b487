"""Read the built-in rules of a namespace from its TOML file."""

import tomllib
from functools import cache
from importlib.resources import files

from urnkit.grammar.rules.definition import Rules

_FOLDER = files(__package__)


@cache
def builtin_nids() -> tuple[str, ...]:
    names = (file.name for file in _FOLDER.iterdir())
    return tuple(sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml")))


def builtin_rules(nid: str) -> Rules | None:
    return _load(nid.lower())[0] if nid.lower() in builtin_nids() else None


def builtin_source(nid: str) -> str | None:
    """The specification that the rules were written from, like "RFC 4198 §3"."""
    return _load(nid.lower())[1] if nid.lower() in builtin_nids() else None


@cache
def _load(nid: str) -> tuple[Rules, str]:
    data = tomllib.loads((_FOLDER / f"{nid}.toml").read_text(encoding="utf-8"))
    source = data.pop("source")
    return Rules.from_dict(data), source
