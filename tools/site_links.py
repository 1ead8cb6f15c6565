"""MkDocs hooks that keep links out of docs/ working: each file or folder that is linked to becomes a page."""

import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files, InclusionLevel

ROOT = Path(__file__).parents[1]
# The path of a relative link, without its anchor.
_LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+(?=[)#])")
_NUMBERED_ITEM = re.compile(r"^\d\. .*\n(?:(?:   .*)?\n)*", re.M)
_LANGUAGES = {".toml": "toml", ".py": "python", ".c": "c"}


def _target(source: str, link: str) -> str:
    """Both `source` and the result are paths from the repository's root."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(source), link))


def _place(path: str) -> str:
    """Where a file of the repository is in the site."""
    return path.removeprefix("docs/") if path.startswith("docs/") else f"repository/{path}.md"


def relinked(markdown: str, source: str) -> str:
    """With its links pointing at pages of the site."""
    folder = posixpath.dirname(_place(source)) or "."
    return _LINK.sub(lambda link: posixpath.relpath(_place(_target(source, link[0])), folder), markdown)


def _markdown(path: str) -> str:
    found = ROOT / path
    if found.is_dir():
        names = sorted(each.name for each in found.iterdir() if not each.name.startswith((".", "__pycache__")))
        return f"# {path}\n\n" + "".join(f"- `{name}`\n" for name in names)
    text = found.read_text(encoding="utf-8")
    return text if found.suffix == ".md" else f"# {path}\n\n````{_LANGUAGES.get(found.suffix, 'text')}\n{text}\n````\n"


def on_files(files: Files, config: Any) -> Files:
    """Adds what the pages link to, and what that links to in turn."""
    unread = [(f"docs/{page.src_uri}", page.content_string) for page in files.documentation_pages()]
    while unread:
        source, markdown = unread.pop()
        for path in (_target(source, link) for link in _LINK.findall(markdown)):
            if path.startswith("docs/") or _place(path) in files.src_uris:
                continue
            if path.startswith(("..", "/")) or not (ROOT / path).exists():
                raise PluginError(f"{source}: links to {path}, which is not in the repository")
            text = _markdown(path)
            content = relinked(text, path) if path.endswith(".md") else text
            files.append(File.generated(config, _place(path), content=content, inclusion=InclusionLevel.NOT_IN_NAV))
            unread += [(path, text)] * path.endswith(".md")
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """The pages that `on_files` made have their links already."""
    # In a plain file a numbered item's paragraphs line up with its text. MkDocs needs four spaces, then a blank line.
    markdown = _NUMBERED_ITEM.sub(lambda item: item[0].replace("\n   ", "\n    ") + "\n", markdown)
    return markdown if page.file.generated_by else relinked(markdown, f"docs/{page.file.src_uri}")
