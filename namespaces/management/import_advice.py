"""Tell the operator of `import_names` how a file's columns were read, and which options to pass.

Each column has a "use": the field of a name that it fills, such as "title", or OWN and a heading
for a branch's extra column. A "proposal" is a pair of a likely use and a column.

If the file cannot safely be loaded without an answer, these functions raise CommandError.
"""

import shlex
from collections.abc import Callable

from django.core.management import CommandError

from namespaces.lists.files.file_column import OWN, FileColumn
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.loading import ListLoad


def stop_on_unclear_columns(name_file: NameFile) -> None:
    """Stop if the file cannot be read until the operator says what its columns are."""
    message = name_file.layout.question
    if not message:
        return
    proposed = _column_options(name_file.layout.proposals())
    has_urn_column = any(column.use == "urn" for column in name_file.layout.columns)
    if proposed and not has_urn_column:
        message += f" You could pass {proposed}"
    raise CommandError(message)


def stop_on_warning_signs(load: ListLoad) -> None:
    """Stop if a cell outside the state column seems to say that its name must not be public.

    An example is "reserved" in a column headed "Notes". A public name can never be deleted.
    """
    signs = load.warning_signs()
    if not signs:
        return
    sign = signs[0]
    likely_state_column = dict(load.file.proposals([sign])).get("state")
    if likely_state_column and likely_state_column.number == sign.column_number:
        remedy = f"Pass {_column_options([('state', likely_state_column)])} to use it as the state"
    else:
        remedy = "Give that row its state in a column headed “state”"
    raise CommandError(
        f"{sign.question} Nothing was written. {remedy}. If the word means something else there, "
        f"pass --not-a-state {shlex.quote(sign.heading)}"
    )


def tell_of_columns(load: ListLoad, tell: Callable[[str], None]) -> None:
    """Say how the file's columns were understood, and which options would change that."""
    name_file = load.file
    for note in name_file.notes:
        tell(note)
    if name_file.table.is_encoding_guessed:
        tell(
            "If the file’s encoding was guessed wrongly, name it with --encoding. Add "
            "--update to correct text that was already loaded with the wrong encoding."
        )
    # The words in the state column that are not understood, and that no --state explains.
    unknown = sorted(name_file.reader.unknown_states - name_file.table.choices.states.keys())
    if unknown:
        tell(f"Say what each of these means, with --state STATE=WORD: {', '.join(unknown)}")
    for each in name_file.layout.columns:
        if each.is_hidden and each.use:
            tell(
                f"The column “{each.heading}” is hidden. To leave it out, pass "
                f"{_column_options([('ignore', each)])}. To publish it, pass "
                f"{_column_options([(each.use.removeprefix(OWN), each)])}"
            )
    for column in load.new_columns():
        tell(f"A new column of {column.branch} is {column.description}.")
    _tell_of_ignored_columns(load, tell)


def _tell_of_ignored_columns(load: ListLoad, tell: Callable[[str], None]) -> None:
    """List the visible columns that are left out. Fail if an update then has nothing to use."""
    layout = load.file.layout
    ignored = [each for each in layout.ignored if not each.is_hidden][:20]
    if not ignored:
        return
    headings = ", ".join(f"“{each.heading}”" for each in ignored)
    proposed = _column_options(layout.proposals()) or "--column USE=HEADING"
    advice = f"To use them, pass {proposed} or --keep-columns"
    tell(f"These columns are not known, and are ignored: {headings}. {advice}")
    uses_only_urns = len(layout.columns) - len(layout.ignored) == 1
    if load.write_options.update and uses_only_urns and not load.report.write_count:
        raise CommandError(f"No column that is used could change a name. {advice}")


def _column_options(uses: list[tuple[str, FileColumn]]) -> str:
    """Return the options that give these columns these uses, such as `--column title=Name`."""
    return " ".join(f"--column {shlex.quote(f'{use}={each.heading}')}" for use, each in uses)
