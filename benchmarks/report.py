class Table:
    """Markdown, printed a row at a time."""

    def __init__(self, *headings: str) -> None:
        print()
        self.row(*headings)
        self.row(*["---"] * len(headings))

    def row(self, *cells: str) -> None:
        print("|", " | ".join(cells), "|", flush=True)


def verdict(*met: bool) -> str:
    return "met" if all(met) else "**missed**"
