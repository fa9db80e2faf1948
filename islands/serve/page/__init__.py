"""The page: one document with its style and scripts inside, and the data that it draws.

It shows goals, cards and trade-offs with the report's own scripts, and works out nothing itself.
"""

import base64
import hashlib
from functools import cache
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from tracking.report import chart_library, shared_script, shared_style

_SCRIPTS = ("requests", "controls", "setup", "teams", "editing", "start")


@cache
def render_page() -> tuple[str, str]:
    """The page, which holds no user's text, and the policy that lets only its own script run."""
    own = "\n".join([shared_script(), *(_source(f"{name}.js") for name in _SCRIPTS)])
    script = f'"use strict";\n{chart_library()};\n{own}'
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    )
    templates = Environment(autoescape=True, undefined=StrictUndefined)
    template = templates.from_string(_source("page.html.jinja"))
    return template.render(style=shared_style() + _source("page.css"), script=script), policy


def _source(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
