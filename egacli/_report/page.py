"""A report's sections, as one self-contained HTML page and as Markdown."""

import base64
from collections.abc import Sequence
from importlib.resources import files

import jinja2

from egacli._report import escaping
from egacli._report.render import Picture, Section, Table, render


def page_files(title: str, sections: Sequence[Section]) -> dict[str, str | bytes]:
    parts = (part for section in sections for part in section.parts)
    return {
        "report.html": html_page(title, sections),
        "report.md": markdown_page(title, sections),
        **{part.file: part.png for part in parts if isinstance(part, Picture)},
    }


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
