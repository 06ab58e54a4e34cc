"""What a check says of the calls into ESP-IDF that failed on the stick."""

from collections.abc import Iterable, Mapping

from tstick.domain.events import Event, FailedCall

_RECENT_RUNS = 5
# What the stick cannot play without, and then the rest.
_NEEDED = {
    "wifi": "Wi-Fi could not be started",
    "osc": "No socket could be opened for OSC",
    "bus": "The I2C bus could not be opened",
    "imu": "The motion sensor could not be read",
    "capsense": "The touch board could not be read",
    "fsr": "The pressure sensor could not be read",
    "button": "The button could not be read",
}
_SERVICES = _NEEDED | {
    "bluetooth": "Bluetooth could not be started",
    "magnetometer": "The magnetometer could not be read",
    "gauge": "The fuel gauge could not be read",
    "battery": "The battery's voltage could not be read",
    "led": "The LED could not be lit",
    "touch_power": "The touch board's supply could not be switched",
    "watchdog": "The watchdog could not be kept",
    "clock": "The processor's speed could not be set",
    "rtc": "The RTC's memory could not be used",
    "sleep": "The stick could not go to sleep",
}


def call_problems(present: Mapping[str, str]) -> list[str]:
    """A sentence for each failure, by service, that keeps the stick from being played now."""
    return [
        f"{_NEEDED[service]} ({error}). Restart the stick; if that does not help, run "
        "`tstick flash`."
        for service, error in present.items()
        if service in _NEEDED
    ]


def call_warnings(present: Mapping[str, str], events: Iterable[Event], run: int) -> list[str]:
    """The newest of every other failure in the last few runs. `run` is the present one."""
    newest: dict[str, tuple[str, int]] = {}
    for event in events:
        if type(event) is FailedCall and event.at.run > run - _RECENT_RUNS:
            service, _, error = event.text.partition(" ")
            newest[service] = error, run - event.at.run
    newest |= {service: (error, 0) for service, error in present.items()}
    return [
        f"{_SERVICES.get(service, f'A call for {service} failed')} {_when(runs_ago)} ({error})."
        for service, (error, runs_ago) in newest.items()
        if not (service in present and service in _NEEDED)
    ]


def _when(runs_ago: int) -> str:
    return {0: "in this run", 1: "in the last run"}.get(runs_ago, f"{runs_ago} runs ago")
