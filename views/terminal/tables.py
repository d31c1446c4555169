"""Tables in the terminal."""

from collections.abc import Sequence

from .streams import spelt_out


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Cells are plain text: neither Rich's markup nor a terminal's control codes act in them."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    def plain(text: str) -> Text:
        printable = "".join(c if c.isprintable() else " " for c in text)
        return Text(spelt_out(printable) if console.options.ascii_only else printable)

    table, console = Table(box=box.SIMPLE_HEAD), Console()
    for k, name in enumerate(header):
        longest_word = max(len(word) for row in (header, *rows) for word in (row[k].split() or [""]))
        table.add_column(plain(name), overflow="fold", min_width=min(longest_word, 20))
    for row in rows:
        table.add_row(*map(plain, row))
    with console.capture() as written:  # Rich itself would answer a closed pipe by exiting with 1
        if title:
            console.print(plain(title), style="bold")
        console.print(table)
    print(written.get(), end="")
