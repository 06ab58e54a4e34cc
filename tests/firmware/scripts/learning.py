"""Ages the cell while the stick is played, puts it down, and prints when its cycles were saved."""

import json
import sys

from board.director import Director
from board.stick import Stick

job = json.load(sys.stdin)
stick = Stick(job["profile"])
stick.write_json("/board.json", job["profile"])
director = Director(stick, 2)
world = stick.world
start_us = world.now_us
saved_s = []


def at(seconds, action):
    director.at(start_us + seconds * 1_000_000, action)


def note_save(_fsr_rest, _gauge):
    saved_s.append((world.now_us - start_us) // 1_000_000)


def age():
    sys.modules["tstick_firmware.run.learned"].save = note_save
    world.cell.cycles += 2


at(5, lambda: director.set_activity("play"))
at(job["aged_s"], age)
at(job["put_down_s"], lambda: director.set_activity("idle"))
at(job["off_s"], lambda: stick.restart("power_loss"))
director.boot()
print(json.dumps(saved_s))
