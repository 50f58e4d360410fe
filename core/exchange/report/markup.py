"""A report as HTML: one file, with no script and nothing to fetch."""

from functools import cache
from importlib import resources
from typing import Any

from plastica.core.exchange.report.blocks import Report


@cache
def _template() -> Any:
    from jinja2 import Environment

    text = (
        resources.files("plastica.resources").joinpath("templates/report.html").read_text("utf-8")
    )
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.globals["kind"] = lambda block: type(block).__name__
    return environment.from_string(text)


def html_of(report: Report) -> str:
    return _template().render(report=report)
