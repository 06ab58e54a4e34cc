"""Xtensa instructions in a pass of full play, on the real image. See docs/emulator.md."""

import sys
from collections import Counter

from tests.benchmarks.figure import Figure
from tests.virtual.emulator.bench import BOARD, why_not
from tests.virtual.emulator.profiling import ELSEWHERE, profile_playing

SECONDS = 1.1  # holds every cycle of slow checks
FOLDERS = {
    "play": "gestures and OSC",
    "drivers": "drivers",
    "detectors": "logging and detection",
    "log": "logging and detection",
    "link": "polling the sync link",
}
ESP_IDF = {
    ELSEWHERE: "its tasks and interrupts: lwIP, Wi-Fi, I2C",
    "machine:I2C": "I2C calls",
    "socket:": "socket calls",
    "machine:": "ADC, pins and watchdog",
    "os:": "flash",
    **dict.fromkeys(("time:", "network:", "select:", "esp32:"), "clock, radio and console"),
}


def figures():
    if why_not():
        print(f"  Skipped: {why_not()}", file=sys.stderr)
        return
    for title, targets in ((BOARD.name, 1), ("the same with two OSC targets", 2)):
        passes = profile_playing(BOARD, SECONDS, targets)
        whole = sum(passes, Counter())
        mean = whole.total() / len(passes)
        yield Figure(f"{title}, mean pass", mean, "instructions", 240_000)
        ours, theirs = by_part(whole)
        for name, count in ours.most_common():
            yield Figure(f"  {name}", count / len(passes), "instructions")
        yield Figure("  ESP-IDF's share", 100 * theirs.total() / whole.total(), "%")
        for name, count in theirs.most_common():
            yield Figure(f"    {name}", count / len(passes), "instructions")
        longest = max(one.total() for one in passes if not by_part(one)[1]["flash"])
        yield Figure("  longest pass without a flash write", longest, "instructions")
        yield Figure("  the same", longest / mean, "times the mean", 2)
        yield Figure("  passes counted", len(passes), at_least=195 * SECONDS)


def by_part(functions):
    """The firmware's instructions by folder, and ESP-IDF's by what was called."""
    ours, theirs = Counter(), Counter()
    for function, count in functions.items():
        service = next((ESP_IDF[key] for key in ESP_IDF if function.startswith(key)), None)
        if service:
            theirs[service] += count
        else:
            ours[FOLDERS.get(function.split(".")[0], "the loop")] += count
    return ours, theirs
