"""A project's settings, from `[tool.urnkit]` in pyproject.toml and from the command line."""

import os
import re
import tomllib
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

# Of every finding that a check or the linter can give.
CODES = (
    *("name-deprecated", "name-unchecked", "name-unrecorded", "name-withdrawn"),
    *("namespace-deprecated", "namespace-obsolete"),
    *("nid-experimental", "nid-misspelt", "nid-unregistered"),
    *("nss-advice", "nss-grammar", "nss-validator"),
    *("urn-doubled-prefix", "urn-invisible", "urn-legacy-syntax", "urn-lookalike"),
    *("urn-syntax", "urn-too-long"),
)
# It may be malformed, since that is one reason to allow it.
_NID_OR_NAME = re.compile(r"[^\s:,]+|(?i:urn):\S*[^\s:*]")


class BadSettings(ValueError):
    """The settings, or a file that they name, cannot be used."""


class Settings(NamedTuple):
    """Each is also an option. The paths and the patterns of `exclude` start at `folder`."""

    folder: str
    allow: list[str]  # NIDs, or whole names
    exclude: list[str]
    ignore: list[str]  # codes of findings
    names: list[str]
    under: list[str]
    registry: list[str]  # one at most

    def with_options(self, options: dict[str, Any]) -> "Settings":
        """Return the settings with a command's options added, or raise BadSettings for a slip."""
        added = {
            key: getattr(self, key) + options.get(key, [])
            for key in ("allow", "ignore", "names", "under")
        }
        if options.get("registry") is not None:
            added["registry"] = [options["registry"]]
        settings = self._replace(**added)
        for code in settings.ignore:
            if code not in CODES:
                raise BadSettings(
                    f"There is no finding “{code}” to ignore. {_choices(code, CODES)}"
                )
        for allowed in settings.allow:
            if not _NID_OR_NAME.fullmatch(allowed):
                raise BadSettings(
                    f"“{allowed}” cannot be allowed. Give one NID, such as acme, or one whole "
                    "name, such as urn:acme:1."
                )
        return settings


def read_settings(common: str) -> Settings:
    """Return the nearest settings above the working folder, or else above what the paths share."""
    for folder in (*_upwards(os.getcwd()), *_upwards(common)):
        if (table := _table(path := os.path.join(folder, "pyproject.toml"))) is not None:
            return _checked(table, folder, path)
    return _checked({}, os.getcwd(), "")


def _upwards(folder: str) -> Iterator[str]:
    yield folder
    parent = os.path.dirname(folder)
    if parent != folder and not os.path.exists(os.path.join(folder, ".git")):
        yield from _upwards(parent)


def _table(path: str) -> Any:
    try:
        with open(path, "rb") as file:
            content = file.read()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise BadSettings(f"{path} cannot be read: {error.strerror}.") from None
    try:
        document = tomllib.loads(content.decode("utf-8-sig"))
    except ValueError as error:
        if b"urnkit" not in content.replace(b"\0", b""):  # Its fault is no business of ours.
            return None
        raise BadSettings(f"{path} is not TOML: {error}.") from None
    for heading in _headings(document):
        is_like_ours = re.fullmatch(r"(?i)(tools?\.)?urn[-_]?kit", heading)
        if is_like_ours and heading != "tool.urnkit":
            raise BadSettings(f"{path} has [{heading}], which is not read. Write [tool.urnkit].")
    tools = document.get("tool")
    return tools.get("urnkit") if isinstance(tools, dict) else None


def _headings(document: dict[str, Any]) -> Iterator[str]:
    """Yield the names of the tables, two levels deep."""
    for outer, table in document.items():
        if isinstance(table, dict):
            yield outer
            yield from (f"{outer}.{inner}" for inner in table)


def _checked(table: Any, folder: str, path: str) -> Settings:
    keys, where = Settings._fields[1:], f"[tool.urnkit] in {path}"
    if not isinstance(table, dict):
        raise BadSettings(f"{where} must be a table.")
    values: dict[str, list[str]] = {key: [] for key in keys}
    for key, value in table.items():
        if key not in keys:
            raise BadSettings(f"{where} has no setting “{key}”. {_choices(key, keys)}")
        texts = [value] if isinstance(value, str) else value
        if not (isinstance(texts, list) and all(isinstance(each, str) for each in texts)):
            raise BadSettings(f"“{key}” under {where} must be a string, or a list of strings.")
        if any("\0" in each for each in texts):
            raise BadSettings(f"“{key}” under {where} holds a NUL character.")
        if key == "registry" and len(texts) > 1:
            raise BadSettings(f"“registry” under {where} takes one file.")
        is_path = key in ("names", "registry")
        values[key] = [os.path.join(folder, each) for each in texts] if is_path else texts
    return Settings(folder, **values)


def _choices(wrong: str, known: Collection[str]) -> str:
    from difflib import get_close_matches  # At the top, it would slow the start of every check.

    nearest = get_close_matches(wrong.lower(), known, n=1)
    return f"Did you mean “{nearest[0]}”?" if nearest else f"There are: {', '.join(known)}."
