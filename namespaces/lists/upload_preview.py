"""Build the preview of an upload: a dictionary that is stored as JSON, and confirmed on its page.

Every preview says how the file is read, including each column's "use": the field that the column
fills, such as "title". If it has no "question" for the user, it also says what loading would do.
"""

from collections.abc import Container, Sequence
from typing import Any

from namespaces.lists.files.file_column import FileColumn
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.files.warning_signs import WarningSign
from namespaces.models import Column
from namespaces.names.writing.plans import UNCHANGED

from .first_rows import FirstRows
from .report import Cause, Report

MOST_COLUMNS = 120  # columns, and also sheets, that the preview lists


def layout_preview(file: NameFile, signs: Sequence[WarningSign] = ()) -> dict[str, Any]:
    """Return the part of a preview that says how a file is read, with any question for the user.

    `signs` are cells such as "reserved" that were found outside the state column.
    """
    layout = file.layout
    asked = _columns_asked_about(file, signs)
    proposed = {column.number: use for use, column in file.proposals(signs)}
    listed = first_columns(file, asked)
    columns = [
        {
            "number": str(column.number),
            "heading": column.heading,
            "use": column.use,
            "own": column.use_if_kept,  # its use if it is kept as an extra column
            "proposed": proposed.get(column.number, ""),
            "is_hidden": column.is_hidden,
            "has_state_words": column.number in asked,
        }
        for column in listed
    ]
    question = layout.question
    if signs:
        question = f"{signs[0].question} Use the column as the state, or tick the box below."
    sheets = {"sheets": file.table.sheets[:MOST_COLUMNS], "sheet": file.table.sheet}
    rows = list(FirstRows(layout, listed).by_line.values())
    return {"notes": file.notes, "question": question, "columns": columns, "rows": rows} | sheets


def _columns_asked_about(file: NameFile, signs: Sequence[WarningSign]) -> set[int]:
    """Return the numbers of the columns that get a box to tick, which says "this is not a state".

    A column gets the box if it has a warning sign, or if the user has ticked its box already.
    """
    wanted = [f"#{sign.column_number}" for sign in signs]
    wanted += file.layout.choices.not_states
    # `named` finds a column by its heading, or by a number such as "#3". If the layout had left
    # the column out as blank, `named` also adds it to `layout.columns`, so the preview can list it.
    return {file.layout.named(each).number for each in wanted}


def first_columns(file: NameFile, asked: Container[int] = ()) -> list[FileColumn]:
    """Return the columns that a preview shows: the first MOST_COLUMNS, and any used or `asked`."""
    return [
        column
        for place, column in enumerate(file.layout.columns)
        if place < MOST_COLUMNS or column.use or column.number in asked
    ]


def full_preview(
    file: NameFile, report: Report, first_rows: FirstRows, new_columns: list[Column]
) -> dict[str, Any]:
    """Return the preview of a file that has been checked, and leaves no question open."""
    for line, row in first_rows.by_line.items():
        row["problem"] = report.problem_on(line)
    return layout_preview(file) | {
        "rows": list(first_rows.by_line.values()),
        "tally": report.tally,
        "summary": report.summary,
        "unchanged": report.outcomes[UNCHANGED],
        # These are words of the state column itself, which the user can give a meaning.
        "state_words": sorted(file.reader.unknown_states),
        "changes": report.write_count,
        "problem_count": report.problem_count,
        "causes": list(map(_as_data, report.causes())),
        "bad": list(map(_as_data, report.causes_of_bad_rows())),
        "new_columns": [column.description for column in new_columns],
        "new_headings": list(dict.fromkeys(column.label for column in new_columns)),
    }


def _as_data(cause: Cause) -> dict[str, Any]:
    """Return one group of the report's rows in a form that can be stored as JSON."""
    lines = [line._asdict() for line in cause.lines]
    return cause._asdict() | {"lines": lines, "is_advice": cause.is_advice}


def has_same_columns(new: dict[str, Any], confirmed: dict[str, Any]) -> bool:
    return new.get("new_columns") == confirmed["new_columns"] and _uses(new) == _uses(confirmed)


def _uses(preview: dict[str, Any]) -> dict[str, str]:
    """Return the field that each used column of a preview fills, by the column's number."""
    return {column["number"]: column["use"] for column in preview["columns"] if column["use"]}
