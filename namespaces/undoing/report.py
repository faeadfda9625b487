"""The report of an undoing: how many names were changed back, and what was left alone."""

from collections.abc import Callable

from namespaces.models import NameBatch
from namespaces.names.writing.steps import count_of_names

MOST_LEFT_LISTED = 1_000


class UndoReport:
    """What an undoing did, and what it had to leave alone."""

    def __init__(self, tell: Callable[[str], object] | None = None) -> None:
        self.tell = tell  # A command passes this, to print a line for each thing that is left.
        self.undone = 0  # how many names were changed back
        self.also: list[str] = []  # sentences about other effects, such as a removed column
        self.left: list[dict[str, str]] = []  # the first MOST_LEFT_LISTED things left alone
        self.left_count = 0

    def leave(self, subject: str, why: str) -> None:
        self.left_count += 1
        if len(self.left) < MOST_LEFT_LISTED:
            self.left.append({"subject": subject, "why": why})
        if self.tell:
            self.tell(f"Left: {subject}: {why}")

    def summary(self, batch: NameBatch) -> str:
        sentences = [f"{batch} is undone in {count_of_names(self.undone)}.", *self.also]
        if self.left_count:
            sentences.append(f"Left alone, wholly or in part: {self.left_count:,}.")
        if batch.created:
            sentences.append(f"Names that it created stay: {batch.created:,}.")
        return " ".join(sentences)
