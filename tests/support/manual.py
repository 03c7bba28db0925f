"""The examples of docs/extending.md."""

import re

from projects import ROOT


def blocks(heading):
    """The section's code, by its language."""
    page = (ROOT / "docs/extending.md").read_text() + "\n##"
    section = re.search(rf"# {heading}\n(.*?)\n##", page, re.DOTALL)[1]
    return dict(re.findall(r"```(\w+)\n(.*?)```", section, re.DOTALL))
