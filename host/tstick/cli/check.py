"""`tstick check`."""

import math
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tstick.cli import terminal
from tstick.cli.options import (
    POSITIVE,
    json_option,
    performance_hours_option,
    port_option,
    store_option,
)
from tstick.cli.output import print_json

if TYPE_CHECKING:
    from tstick.device.checking.check import CheckResult
    from tstick.device.checking.guide import Outcome
    from tstick.device.checking.live import Live
    from tstick.device.checking.steps import Step

_RESULTS = {
    "passed": "ok",
    "failed": "FAILED",
    "not_done": "not checked",
    "blocked": "skipped, as the stick reports a fault there",
}


@click.command("check", epilog="Example: tstick check --performance-hours 1.5")
@port_option
@performance_hours_option
@click.option(
    "--step-seconds", type=POSITIVE, default=20.0, show_default=True, help="Time for each step."
)
@click.option("--no-calibrate", is_flag=True, help="Leave the stick's settings as they are.")
@json_option
@store_option
def command(
    port: str | None,
    performance_hours: float | None,
    step_seconds: float,
    no_calibrate: bool,
    as_json: bool,
    store_path: Path,
) -> None:
    """Check and calibrate a stick before a show: go or no-go.

    It asks you to press, squeeze, swipe and shake, and settles suspected failures in the store.
    The exit status is 1 for a no-go.
    """
    from tstick.device.checking.check import check
    from tstick.device.client import connect
    from tstick.device.ports import find_port
    from tstick.store import Store

    with connect(find_port(port)) as client, Store.open(store_path) as store:
        player = _Terminal()
        try:
            result = check(client, store, player, performance_hours, step_seconds, not no_calibrate)
        finally:
            player.stop_showing()
    if as_json:
        print_json({"go": result.go, **asdict(result)})
    else:
        click.echo("\n".join(_summary(result)))
        verdict, colour = ("GO", "green") if result.go else ("NO-GO", "red")
        terminal.console().print(verdict, style=f"bold {colour}")
    if not result.go:
        raise click.exceptions.Exit(1)


class _Terminal:
    """The player, met on standard error. The readings show only on a terminal."""

    def __init__(self) -> None:
        from rich import live

        self._console = terminal.console(stderr=True)
        self._readings = live.Live(console=self._console, transient=True, auto_refresh=False)

    def ask(self, step: "Step") -> None:
        click.echo(f"{step.prompt}.", err=True)

    def show(self, step: "Step", live: "Live") -> None:
        from rich.text import Text

        if self._console.is_terminal:
            self._readings.start()
            self._readings.update(Text(_readings(live, step.waiting_for)), refresh=True)

    def did_it(self, seemingly: str) -> bool:
        self.stop_showing()
        click.echo(f"  It seems that {seemingly}. Did you do as asked? [y/N] ", nl=False, err=True)
        # The end of input is a no, so that a check which nobody attends accuses nothing.
        answer = sys.stdin.readline()
        if not (answer and sys.stdin.isatty()):
            click.echo(err=True)
        return answer.strip().lower() in ("y", "yes")

    def tell(self, outcome: "Outcome") -> None:
        self.stop_showing()
        click.echo(f"  {outcome.step}: {_RESULTS[outcome.result]}", err=True)

    def stop_showing(self) -> None:
        self._readings.stop()


def _readings(live: "Live", waiting_for: frozenset[int]) -> str:
    strip = "".join(
        "#" if level else "?" if channel in waiting_for else "."
        for channel, level in enumerate(live.touch)
    )
    return (
        f"  touch [{strip}]\n"
        f"  pressure {live.fsr:4}   motion {math.hypot(*live.accel_mg) / 1000:4.1f} g   "
        f"button {'down' if live.pressed else 'up'}"
    )


def _summary(result: "CheckResult") -> list[str]:
    lines = ["", result.name + " (simulated)" * result.simulated]
    if result.battery_percent is not None:
        hours = result.battery_left_hours
        left = "time left not known yet" if hours is None else f"about {hours:.1f} h left"
        lines.append(f"Battery: {result.battery_percent} %, {left}.")
    if result.loop_hz is not None:
        lines.append(f"Loop: {result.loop_hz:.0f} passes a second, as the stick counted them.")
    if result.calibration.fsr_rest is not None:
        lines.append(f"Calibrated: the pressure sensor rests at {result.calibration.fsr_rest}.")
    if result.calibration.gyro_bias_mdps is not None:
        axes = ", ".join(f"{mdps / 1000:z.1f}" for mdps in result.calibration.gyro_bias_mdps)
        lines.append(f"Calibrated: the gyroscope's bias is {axes} degrees a second.")
    lines += (f"Confirmed: suspected failure {one} now counts." for one in result.confirmed)
    lines += (f"Cleared: suspected failure {one}; the part works." for one in result.dismissed)
    lines += (f"Entered: a new failure of {component}." for component in result.entered)
    lines += (f"Warning: {warning}" for warning in result.warnings)
    lines += (f"Problem: {problem}" for problem in result.problems)
    return lines
