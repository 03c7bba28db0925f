"""A table as it is shown, and its Markdown and LaTeX."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Entry:
    """The text at one place in a table."""

    text: str
    bold: bool = False


@dataclass(frozen=True)
class Exhibit:
    """A table with its title and notes."""

    title: str
    header: list[str]
    rows: list[list[Entry]]
    notes: list[str]


def plain_table(title: str, header: list[str], rows: Iterable[Iterable[Any]], *notes: str) -> Exhibit:
    """An exhibit of `rows` in which nothing is bold."""
    return Exhibit(title, header, [[Entry(str(cell)) for cell in row] for row in rows], list(notes))


def markdown(table: Exhibit) -> str:
    """`table` as Markdown."""
    rows = [[f"**{cell.text}**" if cell.bold else cell.text for cell in row] for row in table.rows]
    lines = ["| " + " | ".join(row) + " |" for row in (table.header, ["---"] * len(table.header), *rows)]
    return "\n".join([f"**{table.title}**", "", *lines, "", " ".join(table.notes), ""])


def latex(table: Exhibit) -> str:
    """`table` as a LaTeX float."""
    symbols = str.maketrans(
        {"_": r"\_", "[": "{[}", "%": r"\%", "±": r"$\pm$", "†": r"$\dagger$", "é": r"\'e", "×": r"$\times$"}
    )

    def line(cells: list[Entry]) -> str:
        texts = [
            (rf"\textbf{{{cell.text}}}" if cell.bold else cell.text).translate(symbols) for cell in cells
        ]
        return " & ".join(texts) + r" \\"

    caption = " ".join([table.title.split(". ", 1)[-1] + ".", *table.notes]).translate(symbols)
    lines = [
        r"% Needs \usepackage{booktabs,adjustbox}",
        r"\begin{table*}\centering",
        rf"\caption{{{caption}}}",
        r"\begin{adjustbox}{max width=\textwidth}",
        rf"\begin{{tabular}}{{{'l' * len(table.header)}}}\toprule",
        line([Entry(name) for name in table.header]) + r" \midrule",
        *map(line, table.rows),
        r"\bottomrule\end{tabular}\end{adjustbox}\end{table*}",
    ]
    return "\n".join(lines) + "\n"
