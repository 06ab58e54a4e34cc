"""Which sticks a person means, on either link."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from tstick.device.ports import find_port, find_ports
from tstick.device.serial_link import SerialLink
from tstick.device.transport import Transport
from tstick.errors import TStickError


@contextmanager
def sticks_in_reach(
    port: str | None, ble_name: str | None, every: bool
) -> Iterator[list[tuple[str, Callable[[], Transport]]]]:
    """Each stick's label, and a way to open a link to it. Exactly one, unless `every` is set.

    `ble_name` is None for USB, and empty for any stick that is advertising.
    """
    if ble_name is None:
        ports = find_ports() if every else [find_port(port)]
        yield [(name, partial(SerialLink, name)) for name in ports]
        return

    import asyncio

    from tstick.device.ble_link import BleLink, find_sticks

    with asyncio.Runner() as runner:
        sticks = find_sticks(runner, ble_name)
        if len(sticks) > 1 and not every:
            raise TStickError(
                f"Several sticks are advertising: {', '.join(stick.name for stick in sticks)}. "
                "Choose one with --ble NAME, or add --all."
            )
        yield [(stick.name, partial(BleLink, runner, stick)) for stick in sticks]
