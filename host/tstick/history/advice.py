"""Symptoms and their cures in a musician's words."""

from collections import Counter

from tstick.domain.history import Failure, History, Instrument

WRONG_GAUGE_PERCENT = 10
_SYMPTOMS = {
    "imu_absent": "the motion sensor stopped answering",
    "imu_frozen": "the motion sensor's readings froze",
    "imu_range": "the motion sensor gave impossible readings",
    "imu_reset": "the motion sensor reset itself",
    "magnetometer_absent": "the compass stopped answering",
    "capsense_absent": "the touch board stopped answering",
    "capsense_frozen": "the touch board's readings froze",
    "capsense_range": "the touch board gave impossible readings",
    "capsense_reset": "the touch board reset itself",
    "touch_stuck": "touch strips stayed on",
    "touch_dead": "touch strips did not respond",
    "fsr_open": "the pressure sensor read nothing",
    "fsr_short": "the pressure sensor stayed at full scale",
    "fsr_drift": "the pressure sensor's resting level drifted",
    "button_stuck": "the button stayed down",
    "button_chatter": "the button chattered",
    "button_dead": "the button did not respond",
    "bus_down": "the sensor bus went down",
    "gauge_absent": "the fuel gauge stopped answering",
    "battery_missing": "no battery was found",
    "battery_failed": "the battery would not hold a charge",
    "battery_sag": "the battery's voltage sagged",
    "battery_worn": "the battery has lost capacity",
    "battery_hot": "the battery ran hot",
    "loop_slow": "the stick slowed to a crawl",
    "crash": "the firmware crashed",
    "watchdog": "the firmware hung and restarted",
    "power_loss": "the power went with charge left",
    "brown_out": "the supply dipped with charge left",
    "reported": "reported by a person",
    "repaired": "repaired with no failure on record",
}
_CURES = {
    "esp32": "Run `tstick flash` to reinstall the firmware; if it recurs, replace the board.",
    "fsr": "Check the pressure sensor's tail and its resistor, then replace the sensor.",
    "imu": "Check the motion sensor's joints, then replace it.",
    "button": "Free or replace the button.",
    "capsense": "Reseat the touch board's cable, then replace the board.",
    "resistor": "Resolder or replace the pressure sensor's resistor.",
    "touchsensor": "Clean and dry the strips, and check the joints of those channels.",
    "battery": "Check the battery's plug, then replace the cell.",
    "connectors": "Reseat every plug, and look for a cracked joint or a broken wire.",
}


def describe(symptom: str, channels: tuple[int, ...] = (), detail: str = "") -> str:
    """What went wrong, as a phrase."""
    if channels:
        detail = f"channel{'s' * (len(channels) > 1)} {', '.join(map(str, channels))}"
    return _SYMPTOMS[symptom] + (f" ({detail})" if detail else "")


def headline(failure: Failure) -> str:
    """The part, and what went wrong with it."""
    return f"{failure.component}: {failure.description}"


def next_step(failure: Failure) -> str:
    """What to do about a failure that is open or suspected."""
    if failure.status == "suspected":
        check = "" if failure.symptom == "repaired" else "run `tstick check`, or "
        return f"This is only suspected: {check}settle {failure.id} with `tstick review`."
    return f"{cure(failure.component)} Then enter the work with `tstick repair`."


def cure(component: str) -> str:
    """What to try at the bench."""
    return _CURES[component]


def wrong_gauge(stick: Instrument) -> list[str]:
    """Advice, if the gauge showed charge left when the cell now fitted last ran flat."""
    fitted = stick.parts["battery"].fitted_at_hours if "battery" in stick.parts else 0.0
    runs = (run for run in reversed(stick.runs) if run.at_hours + run.use_hours >= fitted)
    shown = (run.gauge_percent_when_flat for run in runs)
    percent = next((one for one in shown if one is not None), 0)
    return [gauge_is_off(stick.name, percent)] if percent >= WRONG_GAUGE_PERCENT else []


def gauge_is_off(name: str, percent: int) -> str:
    """Why a flat battery came with no warning, and what to do."""
    return (
        f"{name}'s battery ran flat while its gauge showed {percent} %. That is no failure, but "
        "the gauge is off: check that the battery size in its settings is the cell's, then charge "
        "it fully and run it flat, so that the gauge can learn."
    )


def needs_attention(failure: Failure) -> bool:
    """Whether a person still has something to do about it."""
    if failure.symptom == "repaired":
        return failure.status == "suspected"
    return failure.status != "dismissed" and failure.closed_by is None


def sync_summary(before: History, after: History, chip_id: str) -> list[str]:
    """What a sync brought: hours added, faults found, and what to do."""
    nothing = Instrument(chip_id, chip_id, "")
    new = next((one for one in after.instruments if one.key == chip_id), nothing)
    old = next((one for one in before.instruments if one.key == chip_id), None)
    if old is None:  # Until its first sync, a stick is known only by its name.
        gone = {one.key for one in before.instruments} - {one.key for one in after.instruments}
        old = next((one for one in before.instruments if one.key in gone), nothing)
    lines = [
        f"Added {max(0.0, new.logged_hours - old.logged_hours):.1f} use hours "
        f"({max(0.0, new.powered_hours - old.powered_hours):.1f} powered). "
        f"{new.name} now has {new.use_hours:.1f}."
    ]
    replaced = old.use_hours - old.logged_hours - (new.use_hours - new.logged_hours)
    if replaced >= 0.05:
        lines.append(f"The log replaces {replaced:.1f} hours of a diary or a guess.")
    known = {failure.id for failure in old.failures}
    found = [one for one in new.failures if one.id not in known and one.status != "dismissed"]
    for failure in found:
        kind = "Suspected" if failure.status == "suspected" else "Failure"
        run = "" if failure.run is None else f" in run {failure.run}"
        lines.append(f"{kind}{run}: {headline(failure)}.")
    if not found:
        lines.append("No new failure.")
    glitches = Counter[str]()
    for sign, stick in ((1, new), (-1, old)):
        for glitch in stick.glitches:
            glitches[glitch.component] += sign * glitch.count
    if glitches := +glitches:
        counts = ", ".join(f"{component} {count}" for component, count in glitches.most_common())
        lines.append(f"Glitches, which are warnings and not failures: {counts}.")
    to_do = [
        f"To do for {one.component}: {next_step(one)}"
        for one in new.failures
        if needs_attention(one)
    ]
    to_do += wrong_gauge(new)
    return lines + (to_do or ["Nothing to do."])
