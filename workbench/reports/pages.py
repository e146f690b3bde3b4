"""HTML from the templates: an executed notebook as one page that needs no network."""

from html import escape
from typing import Any

from jinja2 import Environment, PackageLoader

from workbench.wording import number

TEMPLATES = Environment(loader=PackageLoader("workbench.reports"), autoescape=True)
TEMPLATES.filters["number"] = number
_PLOTLY = "application/vnd.plotly.v1+json"


def _parts(notebook: Any) -> list[Any]:
    """What a reader sees: text and outputs, without the code or what it printed."""
    import mistune

    parts: list[Any] = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and "notebook-only" not in cell.metadata.get("tags", []):
            parts.append(mistune.html(cell.source))
        for shown in (output.get("data", {}) for output in cell.get("outputs", [])):
            if _PLOTLY in shown:
                parts.append({**shown[_PLOTLY], "config": {"responsive": True, "displaylogo": False}})
            elif "text/html" in shown:
                parts.append(shown["text/html"])
            elif "text/plain" in shown and not any("widget" in kind for kind in shown):
                parts.append(f"<pre>{escape(shown['text/plain'])}</pre>")
    return parts


def page(template: str, title: str, notebook: Any = None, **context: Any) -> str:
    from plotly.offline import get_plotlyjs

    parts = [] if notebook is None else _parts(notebook)
    plotly = get_plotlyjs() if any(isinstance(part, dict) for part in parts) else ""
    return TEMPLATES.get_template(template).render(title=title, parts=parts, plotly=plotly, **context)
