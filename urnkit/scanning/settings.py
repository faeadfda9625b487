"""The settings of `urnkit lint`, from `[tool.urnkit]` in pyproject.toml."""

import os
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple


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
    except OSError:
        return None
    try:
        tools = tomllib.loads(content.decode("utf-8-sig")).get("tool")
    except ValueError as error:
        if b"urnkit" not in content.replace(b"\0", b""):  # Its fault is no business of ours.
            return None
        raise BadSettings(f"{path} is not TOML: {error}.") from None
    return tools.get("urnkit") if isinstance(tools, dict) else None


def _checked(table: Any, folder: str, path: str) -> Settings:
    keys, where = Settings._fields[1:], f"[tool.urnkit] in {path}"
    if not isinstance(table, dict):
        raise BadSettings(f"{where} must be a table.")
    values: dict[str, list[str]] = {key: [] for key in keys}
    for key, value in table.items():
        if key not in keys:
            raise BadSettings(f"{where} has no setting “{key}”. There are: {', '.join(keys)}.")
        texts = [value] if isinstance(value, str) else value
        if not (isinstance(texts, list) and all(isinstance(each, str) for each in texts)):
            raise BadSettings(f"“{key}” under {where} must be a string, or a list of strings.")
        if any("\0" in each for each in texts):
            raise BadSettings(f"“{key}” under {where} holds a NUL character.")
        is_path = key in ("names", "registry")
        values[key] = [os.path.join(folder, each) for each in texts] if is_path else texts
    return Settings(folder, **values)
