"""A report's sections, as one self-contained HTML page and as Markdown."""

import base64
from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

import jinja2

from egacli._report import escaping
from egacli._report.render import Table, render


class Picture(NamedTuple):
    file: str
    png: bytes
    caption: str


class Section(NamedTuple):
    title: str
    parts: Sequence[str | Table | Picture]  # a string is a paragraph of plain text


def html_page(title: str, sections: Sequence[Section]) -> str:
    environment = jinja2.Environment(
        autoescape=True, finalize=escaping.printable, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(title=title, sections=sections) + "\n"


def markdown_page(title: str, sections: Sequence[Section]) -> str:
    blocks = [f"# {escaping.markdown(title)}"]
    for section in sections:
        blocks.append(f"## {section.title}")
        for part in section.parts:
            if isinstance(part, Table):
                blocks.append(render(part, "markdown").rstrip())
            elif isinstance(part, Picture):
                blocks += [f"![{section.title}]({part.file})", escaping.markdown(part.caption)]
            else:
                blocks.append(escaping.markdown(part))
    return "\n\n".join(blocks) + "\n"
