"""Read a project's settings from `[tool.urnkit]` in pyproject.toml, and add the command's options.

A mistake in them raises BadSettings, so that a misspelt setting is never ignored in silence.
"""

import os
import re
import tomllib
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

# The code of every finding on a URN. The setting `ignore` takes only these.
CODES = (
    *("name-deprecated", "name-unchecked", "name-unrecorded", "name-withdrawn"),
    *("namespace-deprecated", "namespace-obsolete"),
    *("nid-experimental", "nid-misspelt", "nid-unregistered"),
    *("nss-advice", "nss-grammar", "nss-validator"),
    *("urn-doubled-prefix", "urn-invisible", "urn-legacy-syntax", "urn-lookalike"),
    *("urn-syntax", "urn-too-long"),
)
# The setting `allow` takes "acme" or "urn:acme:1", but no prefix such as "urn:acme:". The pattern
# is loose, because a project may want to allow a NID or a name that is malformed.
_NID_OR_NAME = re.compile(r"[^\s:,]+|(?i:urn):\S*[^\s:*]")


class BadSettings(ValueError):
    """The settings, or a file that they name, cannot be used."""


class ProjectSettings(NamedTuple):
    """A project's settings, each of which is also an option of the commands.

    `folder` holds the pyproject.toml. Paths, and the patterns of `exclude`, are relative to it.
    """

    folder: str
    allow: list[str]  # private NIDs, or whole names, that are not reported
    exclude: list[str]  # files to skip, as patterns in the syntax of .gitignore
    ignore: list[str]  # codes of findings to leave out
    names: list[str]  # CSV files of recorded names, with which URNs are compared
    under: list[str]  # the prefixes under which those files list every name
    registry: list[str]  # at most one file of a site's namespaces, to use in place of IANA's

    def with_options(self, options: dict[str, Any]) -> "ProjectSettings":
        """Return the settings with a command's options added. Raise BadSettings for a mistake.

        `options` is like {"allow": ["acme"], "registry": "site.json"}. A list extends the setting
        of the same name, but `registry` replaces it. `exclude` is not merged here.
        """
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
                    f"There is no finding “{code}” to ignore. {_suggestion(code, CODES)}"
                )
        for allowed in settings.allow:
            if not _NID_OR_NAME.fullmatch(allowed):
                raise BadSettings(
                    f"“{allowed}” cannot be allowed. Give one NID, such as acme, or one whole "
                    "name, such as urn:acme:1."
                )
        return settings


def read_settings(fallback_folder: str) -> ProjectSettings:
    """Return the settings of the nearest pyproject.toml that has [tool.urnkit], or empty ones.

    The search goes up from the working folder, and then up from `fallback_folder`.
    """
    for folder in (*_upwards(os.getcwd()), *_upwards(fallback_folder)):
        path = os.path.join(folder, "pyproject.toml")
        table = _read_table(path)
        if table is not None:
            return _settings_from(table, folder, path)
    return _settings_from({}, os.getcwd(), "")


def _upwards(folder: str) -> Iterator[str]:
    """Yield a folder and its parents, up to the top of the repository."""
    yield folder
    parent = os.path.dirname(folder)
    if parent != folder and not os.path.exists(os.path.join(folder, ".git")):
        yield from _upwards(parent)


def _read_table(path: str) -> Any:
    """Return what a file has under [tool.urnkit], or None if the file or the table is missing."""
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
        # A broken file is an error only if it mentions urnkit. NULs are removed so that the word is
        # also found in a file that was saved as UTF-16.
        if b"urnkit" not in content.replace(b"\0", b""):
            return None
        raise BadSettings(f"{path} is not TOML: {error}.") from None
    for heading in _headings(document):
        # Catch a misspelt heading, such as [urnkit] or [tools.urn-kit].
        is_similar = re.fullmatch(r"(?i)(tools?\.)?urn[-_]?kit", heading)
        if is_similar and heading != "tool.urnkit":
            raise BadSettings(f"{path} has [{heading}], which is not read. Write [tool.urnkit].")
    tools = document.get("tool")
    return tools.get("urnkit") if isinstance(tools, dict) else None


def _headings(document: dict[str, Any]) -> Iterator[str]:
    """Yield the names of the TOML tables, two levels deep, such as "tool" and "tool.ruff"."""
    for outer, table in document.items():
        if isinstance(table, dict):
            yield outer
            yield from (f"{outer}.{inner}" for inner in table)


def _settings_from(table: Any, folder: str, path: str) -> ProjectSettings:
    """Return a TOML table as ProjectSettings, or raise BadSettings."""
    keys = [key for key in ProjectSettings._fields if key != "folder"]
    where = f"[tool.urnkit] in {path}"
    if not isinstance(table, dict):
        raise BadSettings(f"{where} must be a table.")
    values: dict[str, list[str]] = {key: [] for key in keys}
    for key, value in table.items():
        if key not in keys:
            raise BadSettings(f"{where} has no setting “{key}”. {_suggestion(key, keys)}")
        texts = [value] if isinstance(value, str) else value
        if not (isinstance(texts, list) and all(isinstance(text, str) for text in texts)):
            raise BadSettings(f"“{key}” under {where} must be a string, or a list of strings.")
        if any("\0" in text for text in texts):
            raise BadSettings(f"“{key}” under {where} holds a NUL character.")
        if key == "registry" and len(texts) > 1:
            raise BadSettings(f"“registry” under {where} takes one file.")
        is_path = key in ("names", "registry")
        values[key] = [os.path.join(folder, text) for text in texts] if is_path else texts
    return ProjectSettings(folder, **values)


def _suggestion(wrong: str, known: Collection[str]) -> str:
    from difflib import get_close_matches  # Imported here so that commands start sooner.

    nearest = get_close_matches(wrong.lower(), known, n=1)
    return f"Did you mean “{nearest[0]}”?" if nearest else f"There are: {', '.join(known)}."
