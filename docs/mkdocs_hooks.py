"""Let MkDocs build pages that are written to be read in the repository as well.

The site's root is docs/. A file outside that folder, such as README.md, joins the site under its
path in the repository if a page links to it.
"""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
LINK = re.compile(r"\]\(([^)#:\s]+)")


def on_files(files, config):
    """Add each file of the repository that a page links to. MkDocs reports any that is missing."""
    pages = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *ROOT.glob("docs/*.md")]
    linked = {
        (page.parent / target).resolve()
        for page in pages
        for target in LINK.findall(page.read_text("utf-8"))
    }
    for path in sorted(linked):
        if path.is_file() and not path.is_relative_to(ROOT / "docs"):
            name = path.relative_to(ROOT).as_posix()
            files.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls))
    return files


def on_page_markdown(markdown, **_):
    """Point links at the site's root, and unescape `\\|` in a table's code as GitHub does."""
    markdown = re.sub(r"\]\((docs|\.\.)/", "](", markdown)
    return re.sub(r"`[^`\n]+`", lambda code: code[0].replace(r"\|", "|"), markdown)
