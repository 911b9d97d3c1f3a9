"""Writes the generated pages of the docs: python -m tools.write_docs"""

from pathlib import Path

from tools import augusti_page, decisions_page, keys_page

DOCS = Path(__file__).parent.parent / "docs"
PAGES = {"keys.md": keys_page.page, "augusti.md": augusti_page.page, "papers.md": decisions_page.page}


def content(name: str) -> str:
    return f"<!-- Written by `python -m tools.write_docs`. -->\n{PAGES[name]()}"


if __name__ == "__main__":
    for name in PAGES:
        (DOCS / name).write_text(content(name), "utf-8")
