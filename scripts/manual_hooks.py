"""MkDocs hooks for what only the site needs, so that the pages stay plain Markdown."""

import inspect
import re
from importlib import import_module
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

PACKAGES = ("moevrp", "moevrp.algorithms", "moevrp.plots")
LINK_OUT_OF_DOCS = re.compile(r"\[([^\]]+)\]\(\.\./[^)]*\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add a page of reference for each public package."""
    for name in PACKAGES:
        files.append(File.generated(config, f"reference/{name}.md", content=_reference(name)))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    """The site has none of the repository's other files, so a link to one becomes its text."""
    return markdown if page.file.generated_by else LINK_OUT_OF_DOCS.sub(r"\1", markdown)


def _reference(name: str) -> str:
    package = import_module(name)
    members = sorted(package.__all__, key=str.lower)
    overview = f"../api.md#{name.replace('.', '')}"
    return "\n\n".join(
        [
            f"# {name}",
            f"The [overview]({overview}) groups these names, and explains shared arguments.",
            *(f"::: {name}.{m}" for m in members if not inspect.ismodule(getattr(package, m))),
        ]
    )
