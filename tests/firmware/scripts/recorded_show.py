"""Boots the whole firmware, plays gestures and faults in virtual time, and prints each packet."""

import json
import sys

from board.director import Director
from board.stick import Stick

JOINED_US = 3_500_000

job = json.load(sys.stdin)
stick = Stick(job["profile"])
stick.write_json("/board.json", job["profile"])
stick.write_json("/settings.json", {"wifi_ssid": "x", "osc_targets": [["127.0.0.1", 8000]]})
director = Director(stick)
director.striding = False
start_us = stick.world.now_us + JOINED_US


def record(packet, _address):
    print((stick.world.now_us - start_us) / 1e6, packet.hex())


def begin():
    director.set_activity(job["activity"])
    for fault in job["faults"]:
        director.add_fault(fault)
    for gesture in job["gestures"]:
        director.add_gesture(gesture)
    stick.network.relay = record


director.at(start_us, begin)
director.at(start_us + int(job["seconds"] * 1e6), lambda: stick.restart("power_loss"))
director.boot()
