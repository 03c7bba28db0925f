"""The examples of the manual."""

import re

from projects import ROOT


def examples(page, heading=None):
    """The code of a page, or of one of its sections, as pairs of a language and a text."""
    text = (ROOT / page).read_text()
    if heading:
        text = re.search(rf"\n## {heading}\n(.*?)(\n## |\Z)", text, re.DOTALL)[1]
    return re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)
