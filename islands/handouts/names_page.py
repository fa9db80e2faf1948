"""A page to print or post: the teams, their members' names and when they can meet."""

from importlib.resources import files

from islands.handouts.lineup import Handout, HandoutOptions, Lineup


def names_page(lineup: Lineup, options: HandoutOptions) -> Handout:
    """One file with no script, whose source holds nothing but what it shows."""
    from jinja2 import Environment, StrictUndefined

    templates = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    source = files(__package__).joinpath("names.html.jinja").read_text(encoding="utf-8")
    page = templates.from_string(source).render(
        title=lineup.wording.problem.name, lineup=lineup, names=lineup.wording.names
    )
    content = page.encode(errors="replace")
    return Handout(lineup.file_name("names", ".html"), "text/html", content, [])
