"""Tapes a run in which every sensor is driven to its extremes, or replays one."""

import json
import struct
import sys

from board import machine
from board.chance import Chance
from board.stick import Stick
from tape import Stop, Tape

JOB = json.load(sys.stdin)
WORDS = (0, 1, 0xFF, 0x7FFF, 0x8000, 0x8001, 0xFFFF, 0xFF7F, 0x0080, 0x0FFF, 0xFF0F, 0x1000)
STRIDES_MS = (0, 0, 0, 0, 0, 1, 15, 45, 95, 250, 995, 4000)
STARTING_PASSES = 60

sys.path.insert(0, JOB["firmware"])
file = open(JOB["tape"], "r+")  # noqa: SIM115 - before the stick's flash takes over `/`
stick = Stick(JOB["profile"], JOB["seed"])
stick.write_json("/board.json", JOB["profile"])
stick.write_json("/settings.json", JOB["settings"])
stick.clock.restart(wrap_after_us=30_000_000)
chance = Chance(JOB["seed"])
spell = {"words": None}


def pick(options):
    return options[chance.between(0, len(options) - 1)]


def transfer(pins, address, data, buffer, carry=stick.bus.transfer):
    carry(pins, address, data, buffer)
    if spell["words"] and buffer is not None and len(buffer) >= 6:
        for at in range(0, len(buffer) - 1, 2):
            buffer[at : at + 2] = struct.pack("<H", pick(spell["words"]))


def read_u16(adc, read=machine.ADC.read_u16):
    return pick(spell["words"]) if spell["words"] else read(adc)


def take_turn():
    passes = stick.passes - STARTING_PASSES
    stick.world.now_us += 1000 * (pick(STRIDES_MS) if passes > 0 and passes % 80 < 40 else 0)
    stick.world.now_us += 50_000 if passes < 0 else 0
    if passes == JOB["passes"]:
        raise Stop(None)
    if passes >= 0 and passes % 10 == 0:
        stick.world.player.activity = pick(("play", "play", "shake", "grip", "idle"))
        stick.world.perform(pick(("brush", "touch", "squeeze", "jab", "shake", "turn")))
        noise = [chance.between(0, 0xFFFF) for _ in range(50)]
        spell["words"] = pick((None, None, WORDS, (pick(WORDS), pick(WORDS)), noise))
    if passes == 50:
        stick.world.perform("press")
    if passes % 100 == 20:
        stick.console.feed(JOB["requests"][passes // 100 % 2].encode())


stick.bus.transfer = transfer
machine.ADC.read_u16 = read_u16
stick.each_pass.append(take_turn)
tape = Tape(file, JOB.get("attributes"))
result = tape.run(JOB["functions"])
file.close()
print(json.dumps([result, tape.attributes]))
