"""Turn the options of `import_names` into the Choices with which a file is read.

Each column of the file has a "use", which is the field of a name that it fills. A use is either
built in, such as "title", or an extra column that a branch has declared. For an extra column, the
use is the prefix OWN followed by the heading, as in "own:Shelf mark".
"""

from collections.abc import Mapping
from typing import Any

from django.core.management import CommandError

from namespaces.lists.files.choices import Choices
from namespaces.lists.files.file_column import OWN
from namespaces.lists.files.likely_uses import STATE_WORDS
from namespaces.models import Column
from namespaces.models.name_fields import HEADINGS, built_in_heading
from namespaces.names.history import optional_reason
from urnkit.urn import limits


def choices_from(options: Mapping[str, Any], declared: Mapping[str, Column]) -> Choices:
    """Return the Choices. `declared` has all branches' extra columns, by lower-case heading."""
    keeps = options["keep_columns"]
    return Choices(
        sheet=options["sheet"],
        encoding=options["encoding"],
        uses=[_read_column_option(each, declared, keeps) for each in options["column"]],
        keeps=keeps,
        states=dict(map(_read_state_option, options["state"])),
        not_states=options["not_a_state"],
        update=options["update"],
        only_update=options["only_update"],
        erases=options["erase_blanks"],
        allow_doubtful=options["allow_doubtful"],
        reason=optional_reason(options["reason"]),
    )


def _read_column_option(
    option: str, declared: Mapping[str, Column], may_declare: bool
) -> tuple[str, str]:
    """Return the use and the heading that a --column option gives.

    The use is "" for a column that is to be ignored. With `may_declare`, the use can be an extra
    column that no branch has yet.
    """
    use, _, heading = (each.strip() for each in option.partition("="))
    if not (use and heading):
        raise CommandError("Write --column as USE=HEADING, as in --column title=Name")
    if use == "ignore":
        return "", heading
    if built_in_heading(use):
        return built_in_heading(use), heading
    if column := declared.get(use.casefold()):
        return OWN + column.label, heading
    if not may_declare or len(use) > limits.TITLE_LENGTH:
        raise CommandError(
            f"“{use}” is no column of a branch, and none of {', '.join(HEADINGS)} and ignore. To "
            "declare it, pass --keep-columns too."
        )
    return OWN + use, heading


def _read_state_option(option: str) -> tuple[str, str]:
    """Return the file's word and the state that it means, from a --state option."""
    state, _, word = (each.strip().lower() for each in option.partition("="))
    if state not in STATE_WORDS or not word:
        raise CommandError(f"Write --state as STATE=WORD, with one of {', '.join(STATE_WORDS)}.")
    return word, state
