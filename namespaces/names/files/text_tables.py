"""Read CSV, TSV or one URN a line, in whichever encoding and with whichever separator."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import BinaryIO

from namespaces.refusals import Refused
from urnkit.files.wide_text import wide_encoding
from urnkit.registration.template.text import quote_excerpt

SEPARATORS = ",\t;|"
HEADER_LINES = 50  # The header is looked for among so many.
LONGEST_LINE = 200_000

Cells = tuple[int, list[str]]  # the line on which a row starts, and its cells


def text_rows(
    file: BinaryIO, encoding: str | None, is_header: Callable[[list[str]], bool], notes: list[str]
) -> Iterator[Cells]:
    """Yield every row. With no separator in the header, or no header, a line is one cell."""
    lines = _lines(file, encoding or _encoding(file, notes))
    start = list(islice(lines, HEADER_LINES))
    separator = _separator(start, is_header)
    if separator is None:
        for number, line in enumerate(chain(start, lines), 1):
            text = line.strip()
            yield number, [text[1:-1].replace('""', '"') if re.fullmatch('".*"', text) else text]
        return
    reader = csv.reader(
        chain(start, lines), delimiter=separator, skipinitialspace=True, strict=True
    )
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise Refused(
            f"Line {number} cannot be read ({error}). Look there for a quotation mark with no "
            "partner; one inside a quoted cell is written twice."
        ) from None


def _separator(lines: list[str], is_header: Callable[[list[str]], bool]) -> str | None:
    for line in lines:
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            cells = [cell.strip().strip('"') for cell in line.split(separator)]
            if len(cells) > 1 and is_header(cells):
                return separator
    return None


def _lines(file: BinaryIO, encoding: str) -> Iterator[str]:
    number = 0
    try:
        text = io.TextIOWrapper(file, encoding, newline="")
        while line := text.readline(LONGEST_LINE):
            number += 1
            if len(line) == LONGEST_LINE or "\0" in line:
                raise Refused(
                    f"Line {number} is not a line of text. Give CSV, TSV, .xlsx or one URN a line."
                )
            yield line.lstrip("\ufeff")
    except LookupError:
        raise Refused(f"“{encoding}” is not a known encoding.") from None
    except UnicodeError:
        raise Refused(
            f"After line {number}, the file is not {encoding}. Save it as UTF-8."
        ) from None


def _encoding(file: BinaryIO, notes: list[str]) -> str:
    """Return the file's encoding, with a note if it had to be assumed."""
    encoding = wide_encoding(file.read(2_000))
    file.seek(0)
    if encoding:
        return encoding
    decoder, line, has_utf8 = codecs.getincrementaldecoder("utf-8")(), 1, False
    try:
        while block := file.read(2**20):
            has_utf8 = not decoder.decode(block).isascii() or has_utf8
            line += block.count(b"\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        data, at = error.object, error.start
        line += data.count(b"\n", 0, at)
        if has_utf8 or not data[:at].isascii():
            raise Refused(
                f"Line {line} is not UTF-8, though earlier lines are. Save the file as UTF-8."
            ) from None
        words = quote_excerpt(data[max(at - 15, 0) : at + 15].decode("cp1252", "replace"))
        notes.append(
            f"The file is not UTF-8, so it is read as Windows-1252, which gives {words} on line "
            f"{line}. If that is wrong, save it as UTF-8."
        )
        return "cp1252"
    finally:
        file.seek(0)
    return "utf-8"
