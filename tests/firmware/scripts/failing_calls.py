"""Plays a short run for each failing call, and tells what still worked."""

import json
import sys

from board.director import Director
from board.stick import Stick

GIVEN = json.load(sys.stdin)
SETTINGS = {"wifi_ssid": "x", "osc_targets": [["127.0.0.1", 8000]]}

stick = Stick(GIVEN["profile"])
stick.write_json("/board.json", GIVEN["profile"])
stick.write_json("/settings.json", SETTINGS)
world = stick.world


def play(fault):
    """Ask for the readings at second 4 and at `after_s`. A lasting fault ends in a double tap."""
    from tstick_firmware.shared import frames

    director, said, began_us = Director(stick, 0.25), {}, world.now_us

    def at(seconds, action):
        director.at(began_us + int(seconds * 1e6), action)

    def ask():
        director.add_gesture({"kind": "turn", "amount": 0, "seconds": 0.01})  # for short steps
        request = b"\x03" + bytes((len(said), 0, 0, 0)) + b'["live", {}]'
        stick.console.feed(frames.encode(frames.REQUEST, request))
        stick.network.sent = 0

    def hear(key):
        parser = frames.Parser(frames.REPLY, 8192)
        replies = [reply for reply in map(parser.take, stick.console.drain()) if reply]
        said[key] = json.loads(replies[0][5:])
        said[key]["sent"] = stick.network.sent

    for seconds, key in ((4, "during"), (fault["after_s"], "after")):
        at(seconds, ask)
        at(seconds + 0.4, lambda key=key: hear(key))
    director.add_fault(fault)
    director._give_due_cues()
    if "seconds" in fault:
        at(fault["after_s"] + 0.5, lambda: stick.restart("usb"))
    else:
        director.add_gesture({"kind": "double_tap", "at_second": fault["after_s"] + 1})
        at(120, lambda: stick.restart("usb"))
    said["ending"] = director.boot()
    if "seconds" not in fault and stick.profile["module"] == "esp32":
        said["ending"] = director.boot()  # the first ended to free Wi-Fi's memory
    stick.each_pass.clear()
    for left in world.faults:
        world.end_fault(left)
    return said


results = [play(fault) for fault in GIVEN["faults"]]
stick.power_up()
from tstick_firmware.log.journal import Journal  # noqa: E402

journal = Journal()
log = [journal.record_from(seq).hex() for seq in range(journal.next_seq)]
print(json.dumps({"runs": results, "log": log}))
