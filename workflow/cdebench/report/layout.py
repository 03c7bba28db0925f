"""A table as it is shown, and its Markdown and LaTeX."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any


def _greek(letter: str) -> str:
    # Unicode spells λ without its b.
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return rf"$\{name.lower() if letter.islower() else name.title()}$"


LATEX = str.maketrans(
    {mark: "\\" + mark for mark in "_%&#${}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "\n": " ", "\r": " "}
    | {"±": r"$\pm$", "ρ": r"$\rho$", "é": r"\'e", "×": r"$\times$"}
    | {"‡": r"$\ddagger$", "≈": r"$\approx$", "↑": r"$\uparrow$", "↓": r"$\downarrow$"}
    # For display names: pdflatex reads no Greek, and no minus sign.
    | {"−": "$-$", "µ": r"$\mu$"}
    | {letter: _greek(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}
)


@dataclass(frozen=True)
class Entry:
    """The text at one place in a table."""

    text: str
    bold: bool = False
    # For a user's own words, in which nothing may act as Markdown.
    verbatim: bool = False
    # The task, dataset and method whose seeds are behind the number, for the report to show.
    result: tuple[str, str, str] | None = None


@dataclass(frozen=True)
class Table:
    """A table with its title and notes."""

    title: str
    header: list[str]
    rows: list[list[Entry]]
    notes: list[str]
    # Notes that hold a user's own words.
    quoted: Sequence[str] = ()
    # For LaTeX's \ref.
    label: str = ""
    # Whether the header holds a user's own words.
    verbatim_header: bool = False
    # How many of the last rows sum up the others, and so stay last when the table is sorted.
    footer: int = 0


def plain_table(title: str, header: list[str], rows: Iterable[Iterable[Any]], *notes: str) -> Table:
    """A table of `rows` in which nothing is bold."""
    entries = [[cell if isinstance(cell, Entry) else Entry(str(cell)) for cell in row] for row in rows]
    return Table(title, header, entries, list(notes))


def filled_down(rows: list[list[Entry]]) -> list[list[Entry]]:
    """A blank first cell continues the row above. A table that can be sorted must repeat it."""
    filled: list[list[Entry]] = []
    for first, *others in rows:
        filled.append([first if first.text or not filled else filled[-1][0], *others])
    return filled


def _as_markdown(cell: Entry) -> str:
    # An underscore inside a word is only an underscore.
    live = r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])|(?<=:)/|(?<=www)\." if cell.verbatim else r"[|<]"
    text = re.sub(live, r"\\\g<0>", re.sub(r"[\r\n]+", " ", cell.text))
    return f"**{text}**" if cell.bold else text


def markdown(table: Table) -> str:
    """`table` as Markdown."""
    rows = [list(map(_as_markdown, row)) for row in table.rows]
    header = [
        _as_markdown(Entry(name, verbatim=True)) if table.verbatim_header else name for name in table.header
    ]
    lines = ["| " + " | ".join(row) + " |" for row in (header, ["---"] * len(table.header), *rows)]
    notes = [*table.notes, *(_as_markdown(Entry(note, verbatim=True)) for note in table.quoted)]
    return "\n".join([f"**{table.title}**", "", *lines, "", " ".join(notes), ""])


def latex(table: Table) -> str:
    """`table` as a LaTeX float."""

    def line(cells: list[Entry]) -> str:
        texts = ((cell.text.translate(LATEX), cell.bold) for cell in cells)
        return " & ".join(rf"\textbf{{{text}}}" if bold else text for text, bold in texts) + r" \\"

    # Where a blank first cell continues the row above, a line parts the groups.
    is_grouped = any(not row[0].text for row in table.rows)
    body = [
        "\\midrule\n" * bool(is_grouped and at and row[0].text) + line(row)
        for at, row in enumerate(table.rows)
    ]
    caption = " ".join([table.title.split(". ", 1)[-1] + ".", *table.notes, *table.quoted]).translate(LATEX)
    lines = [
        r"% Needs \usepackage{booktabs,adjustbox}",
        r"\begin{table*}\centering",
        rf"\caption{{{caption}}}" + rf"\label{{{table.label}}}\smallskip" * bool(table.label),
        r"\begin{adjustbox}{max width=\textwidth}",
        rf"\begin{{tabular}}{{{'l' * len(table.header)}}}\toprule",
        line([Entry(name) for name in table.header]) + r" \midrule",
        *body,
        r"\bottomrule\end{tabular}\end{adjustbox}\end{table*}",
    ]
    return "\n".join(lines) + "\n"
