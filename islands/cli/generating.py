"""`islands generate KIND`: made-up problems of any size."""

from pathlib import Path
from typing import Annotated, Any

import typer

from islands.cli.options import option

app = typer.Typer(
    help="Write a made-up problem of any size.", no_args_is_help=True, rich_markup_mode=None
)

Out = Annotated[Path | None, option("The folder to write (named after the kind).", "DIR")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same files.")]
People = Annotated[int, typer.Option(help="How many people.")]
Teams = Annotated[int, typer.Option(help="How many teams.")]
Skills = Annotated[int, typer.Option(help="How many skills.")]


def _generate(kind: str, given: dict[str, Any]) -> None:
    from problems import generators

    choices = {name: value for name, value in given.items() if name != "out"}
    for path in getattr(generators, kind)(given["out"] or Path(kind), **choices):
        print(path)


@app.command()
def experts(
    out: Out = None,
    seed: Seed = 0,
    people: People = 200,
    degree: Annotated[float | None, option("Mean ties a person (by size).", "N")] = None,
    skills: Skills = 50,
    mixing: Annotated[float, typer.Option(help="The share of ties between communities.")] = 0.3,
    eligible: Annotated[int | None, option("About how many qualify in a setting.", "N")] = None,
) -> None:
    """An LFR collaboration network, with eight sets of projects to staff."""
    _generate("experts", locals())


@app.command()
def squads(
    out: Out = None,
    seed: Seed = 0,
    law: Annotated[
        str, typer.Option(help="hypergeometric, poisson, exponential, gamma, student or binomial.")
    ] = "gamma",
    people: People = 300,
    skills: Skills = 30,
    teams: Teams = 3,
) -> None:
    """Candidates with skill scores, and squads to pick from them."""
    _generate("squads", locals())


@app.command()
def cohesion(
    out: Out = None,
    seed: Seed = 0,
    people: People = 50,
    teams: Teams = 4,
    departments: Annotated[int, typer.Option(help="How many departments.")] = 4,
    questions: Annotated[int, typer.Option(help="How many questions.")] = 4,
) -> None:
    """Departments to split by quota, on cohesion and disagreement."""
    _generate("cohesion", locals())


@app.command()
def roster(
    out: Out = None,
    seed: Seed = 0,
    people: People = 30,
    size: Annotated[int, typer.Option(help="People in a team.")] = 4,
    nominations: Annotated[int, typer.Option(help="Names that each person gives.")] = 5,
) -> None:
    """A class survey with likes, dislikes and three criteria."""
    _generate("roster", locals())


@app.command()
def grouping(out: Out = None, seed: Seed = 0, people: People = 120, teams: Teams = 10) -> None:
    """A maximally diverse grouping problem, with size ranges."""
    _generate("grouping", locals())
