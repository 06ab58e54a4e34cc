"""`tstick config`."""

from pathlib import Path
from typing import Any

import click

from tstick.cli.options import FILE, json_option, port_option
from tstick.cli.output import print_json, print_table
from tstick.errors import TStickError


@click.command("config", epilog="Example: tstick config --wifi Studio --osc 192.0.2.10:8000")
@port_option
@click.option("--name", help="The stick's name, which begins every OSC address.")
@click.option("--wifi", metavar="SSID", help="Join this network. Asks for its password.")
@click.option("--no-wifi", is_flag=True, help="Forget the network and its password.")
@click.option(
    "--access-point/--no-access-point",
    default=None,
    help="Offer the stick's own network. Asks for a password.",
)
@click.option("--osc", metavar="IP:PORT", multiple=True, help="Send OSC here. Up to twice.")
@click.option("--no-osc", is_flag=True, help="Send no OSC, and keep the radio off.")
@click.option("--set", "pairs", metavar="KEY=VALUE", multiple=True, help="Set a threshold.")
@click.option(
    "--from", "stock", type=FILE, multiple=True, help="Read stock's config.json or settings.json."
)
@json_option
def command(
    port: str | None,
    name: str | None,
    wifi: str | None,
    no_wifi: bool,
    access_point: bool | None,
    osc: tuple[str, ...],
    no_osc: bool,
    pairs: tuple[str, ...],
    stock: tuple[Path, ...],
    as_json: bool,
) -> None:
    """Show or change a stick's settings, over USB.

    A change restarts the stick. Passwords are asked for, and are never shown or kept on this
    computer.
    """
    if (wifi is not None and no_wifi) or (osc and no_osc):
        raise click.UsageError("Give an option or its --no- form, not both.")

    from tstick.device import settings
    from tstick.device.client import connect
    from tstick.device.ports import find_port

    changes = _from_stock(stock) | dict(map(_parse_pair, pairs))
    if name is not None:
        changes["name"] = name
    if wifi is not None or no_wifi:
        changes |= {"wifi_ssid": wifi or "", "wifi_password": ""}
    if access_point is False:
        changes["access_point_password"] = ""
    if osc or no_osc:
        changes["osc_targets"] = [settings.osc_target(text) for text in osc]
    settings.check_settings(changes)

    with connect(find_port(port)) as client:
        hello = client.hello()
        if wifi:
            changes["wifi_password"] = _ask_password(f"Password of {wifi} (empty if it has none)")
        if access_point:
            changes["access_point_password"] = _ask_password("Password for the stick", new=True)
        if changes:
            settings.write_settings(client, changes)
            settings.restart(client)
            click.echo("Saved. The stick has restarted with these settings.", err=as_json)
        elif hello.extras.get("safe_mode") == "settings":
            click.echo(
                "Its settings are corrupt, so these are the defaults. Set them again.", err=True
            )
        values = settings.read_settings(client)
    if as_json:
        print_json(values)
        return
    print_table(("Setting", "Value"), ((key, _shown(key, one)) for key, one in values.items()))
    if not values["osc_targets"]:
        click.echo("It sends no OSC. Give it a target with --osc.")
    elif not (values["wifi_ssid"] or values["access_point_password"]):
        click.echo("It has no network to send on. Add --wifi or --access-point.")


def _from_stock(paths: tuple[Path, ...]) -> dict[str, Any]:
    if not paths:
        return {}
    from tstick.device.stock_settings import read_stock_settings

    stock = read_stock_settings(paths)
    if stock.unused:
        click.echo(f"Not taken over: {', '.join(stock.unused)}.", err=True)
    return stock.changes


def _parse_pair(text: str) -> tuple[str, object]:
    from tstick.device.settings import setting_from_text
    from tstick_firmware.shared.settings import SECRETS

    key, equals, value = (part.strip() for part in text.partition("="))
    key = key.replace("-", "_")
    if not equals:
        raise TStickError("--set takes KEY=VALUE, such as fsr_offset=1900.")
    if key in (*SECRETS, "wifi_ssid"):
        raise TStickError(
            "A network and its password are not set with --set, where a password would stay in "
            "your shell's history. Use --wifi or --access-point."
        )
    if key == "osc_targets":
        raise TStickError("Set osc_targets with --osc.")
    return key, setting_from_text(key, value)


def _ask_password(question: str, new: bool = False) -> str:
    password: str = click.prompt(
        question,
        default=None if new else "",
        show_default=False,
        hide_input=True,
        confirmation_prompt=new,
        err=True,
    )
    return password


def _shown(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "set" if value else "none"
    if key == "osc_targets":
        value = [f"{host}:{port}" for host, port in value]
    return (", ".join(map(str, value)) if isinstance(value, list) else str(value)) or "none"
