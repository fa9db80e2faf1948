"""report.html: one offline page for the person who decides."""

from tracking.records import Outcome


def render_report(outcome: Outcome) -> str:
    """The whole page."""
    return f"<!doctype html><meta charset=utf-8>{outcome.front.to_html(index=False)}"
