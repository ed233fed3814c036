"""Makes a link to a file outside docs/ work on the site, as it does on GitHub.

A picture is copied into the site, and a text file becomes a page. A folder is not linked.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from markdown_it import MarkdownIt
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

ROOT = Path(__file__).parents[2]
OUTSIDE = re.compile(r"(?<!!)\[([^\]]*)\]\(\.\./([^)#\s]+)[^)]*\)")
RELATIVE = re.compile(r"!?\[([^\]]*)\]\((?!\w+:)([^)#\s]*)([^)]*)\)")
MARKDOWN = MarkdownIt().enable("table")


def name_on_site(file: str) -> str:
    """Beside the manual's own pages, so that one relative link serves from everywhere."""
    return "file-" + file.replace("/", "-")


def relink(app: Sphinx, name: str, source: list[str]) -> None:
    def link(match: re.Match[str]) -> str:
        text, file = match.groups()
        if not (ROOT / file).exists():
            getLogger(__name__).warning(f"The link to {file} leads nowhere.", location=name)
        if not (ROOT / file).is_file():
            return text
        target = name_on_site(file) + ("" if file.endswith(".png") else ".html")
        return f'<a href="{target}">{text}</a>'

    source[0] = OUTSIDE.sub(link, source[0])


def linked_files(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    pages = (page.read_text(encoding="utf-8") for page in app.srcdir.glob("*.md"))
    for file in sorted({file for page in pages for _, file in OUTSIDE.findall(page)}):
        if not (ROOT / file).is_file():
            continue
        if file.endswith(".png"):
            shutil.copyfile(ROOT / file, app.outdir / name_on_site(file))
        else:
            body = f"<p>In the repository, this is <code>{file}</code>.</p>{shown(app, file)}"
            yield name_on_site(file), {"title": file, "body": body}, "page.html"


def shown(app: Sphinx, file: str) -> str:
    path = ROOT / file
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".md":
        language = {".py": "python", ".yaml": "yaml", ".json": "json"}.get(path.suffix, "text")
        return app.builder.highlighter.highlight_block(text, language)

    def only_to_the_manual(match: re.Match[str]) -> str:
        words, target = match[1], (path.parent / match[2]).resolve()
        is_page = target.parent == app.srcdir and target.suffix == ".md"
        return f"[{words}]({target.stem}.html{match[3]})" if is_page else words

    html = MARKDOWN.render(RELATIVE.sub(only_to_the_manual, text))
    html = html.replace("<table>", '<div class="table-wrapper"><table class="docutils">')
    return html.replace("</table>", "</table></div>")


def setup(app: Sphinx) -> None:
    app.connect("source-read", relink)
    app.connect("html-collect-pages", linked_files)
