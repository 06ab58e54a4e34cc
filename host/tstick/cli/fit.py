"""`tstick fit`: survival models for one life table."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tstick.cli.options import FILE, json_option
from tstick.cli.output import print_json, print_table, print_text
from tstick.cli.table_options import with_life_table_options
from tstick.domain.numbers import interval, number
from tstick.domain.plain import plain
from tstick.errors import TStickError
from tstick.files.table_options import TableOptions

if TYPE_CHECKING:
    from tstick.domain.lives import Life
    from tstick.survival.life_models import LifeModel, LifeStudy


@click.command("fit", epilog="Example: tstick fit docs/examples/data/generator-fans.csv")
@click.argument("file", type=FILE)
@click.option("--component", metavar="NAME", help="Fit only this component's rows.")
@json_option
@with_life_table_options
def command(file: Path, component: str | None, as_json: bool, table_options: TableOptions) -> None:
    """Fit exponential, Weibull and log-normal lives to a life table.

    FILE has the columns hours and failed. It may also have count, entry_hours, last_ok_hours and
    component. Intervals are 90 %.
    """
    from tstick.files.life_tables import read_life_table

    lives = _chosen(read_life_table(file, table_options), component, file)

    from tstick.survival.fitting import fit_lives

    study = fit_lives(lives)
    notes = list(study.notes)
    if len(names := {life.component for life in lives if life.component}) > 1:
        notes.append(f"The fit pools {len(names)} components. Choose one with --component.")
    if as_json:
        print_json(_document(study, notes))
    else:
        _print_study(study, notes)


def _chosen(lives: "tuple[Life, ...]", component: str | None, file: Path) -> "tuple[Life, ...]":
    if component is None:
        return lives
    wanted = component.strip().lower()
    if chosen := tuple(life for life in lives if (life.component or "").lower() == wanted):
        return chosen
    names = sorted({life.component for life in lives if life.component})
    cure = f"Use one of: {', '.join(names)}." if names else "It names none: drop --component."
    raise TStickError(f"{file} has no row for the component {component!r}. {cure}")


def _document(study: "LifeStudy", notes: list[str]) -> object:
    from tstick.survival.life_models import MODEL_TITLES

    return plain(
        {
            "lives": study.lives,
            "failures": study.failures,
            "exposure_hours": study.exposure_hours,
            "rate_bounds": study.rate_bounds,
            "models": {name: _model_document(study.models.get(name)) for name in MODEL_TITLES},
            "best": study.best,
            "refusals": study.refusals,
            "kaplan_meier": study.curve,
            "notes": notes,
        }
    )


def _model_document(model: "LifeModel | None") -> dict[str, object] | None:
    if model is None:
        return None
    estimates = {**model.parameters, "b10_hours": model.b10_hours}
    return {
        **{name: estimate.value for name, estimate in estimates.items()},
        "log_likelihood": model.log_likelihood,
        "aicc": model.aicc,
        "intervals": estimates,
    }


def _print_study(study: "LifeStudy", notes: list[str]) -> None:
    from tstick.survival.life_models import MODEL_TITLES

    click.echo(
        f"Lives: {study.lives:,}. Failures: {study.failures:,}. "
        f"Exposure: {study.exposure_hours:,.8g} hours.\n"
    )
    rows = []
    for name, model in study.models.items():
        aicc = "-" if model.aicc is None else f"{model.aicc:.2f}"
        title, scores = MODEL_TITLES[name], [f"{model.log_likelihood:.3f}", aicc]
        for key, each in {**model.parameters, "B10": model.b10_hours}.items():
            rows.append([title, key, _number(each.value), interval(each, _number), *scores])
            title, scores = "", ["", ""]
    if rows:
        print_table(["Model", "Figure", "Value", "90 % interval", "Log-lik.", "AICc"], rows)
        click.echo()
    print_text(*_verdicts(study), *notes)


def _verdicts(study: "LifeStudy") -> Iterator[str]:
    from tstick.survival.life_models import MODEL_TITLES

    if study.best and sum(model.aicc is not None for model in study.models.values()) > 1:
        yield f"Lowest AICc: {MODEL_TITLES[study.best]}. A gap under 2 decides nothing."
    for reason in dict.fromkeys(study.refusals.values()):
        titles = [MODEL_TITLES[name] for name, why in study.refusals.items() if why == reason]
        yield f"Not fitted: {', '.join(titles)}. {reason}"
    if study.refusals and (bounds := study.rate_bounds):
        yield (
            f"Exact bound: with 95 % confidence a constant rate is at most {_number(bounds.high)} "
            f"per hour, which is a mean life of at least {_number(1 / bounds.high)} hours."
        )


def _number(value: float) -> str:
    return number(value, digits=4)
