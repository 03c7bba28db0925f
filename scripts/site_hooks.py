"""Brings into the site what the docs link to outside docs/: the README, and the published results."""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files, InclusionLevel

PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "CONTRIBUTING.md", "CHANGELOG.md": "CHANGELOG.md"}
OUTSIDE = re.compile(r"\]\((?:\.\./)?(results/[^)#]+|LICENSE|claims\.yaml)")
# What a report links to in its own folder.
BESIDE = re.compile(r'href="([\w/.-]+)"')


def on_files(files: Files, config: Any) -> Files:
    """Add the outside pages, and the results that any page links to."""
    for source, name in PAGES.items():
        text = Path(source).read_text(encoding="utf-8").replace("](docs/", "](")
        files.append(File.generated(config, name, content=text))
    pages = files.documentation_pages()
    names = {name for page in pages for name in OUTSIDE.findall(page.content_string)}
    for report in [Path(name) for name in names if name.endswith(".html")]:
        names |= {f"{report.parent}/{name}" for name in BESIDE.findall(report.read_text(encoding="utf-8"))}
    for name in sorted(names):
        if (path := Path(name)).exists():
            files.append(
                File.generated(
                    config, name, abs_src_path=str(path.resolve()), inclusion=InclusionLevel.NOT_IN_NAV
                )
            )
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Point those links into the site, and drop the comments."""
    markdown = markdown.replace("](../README.md", "](index.md")
    # Python-Markdown would take a comment for a row of the table beside it.
    return OUTSIDE.sub(r"](\1", re.sub(r"<!--.*?-->", "", markdown))
