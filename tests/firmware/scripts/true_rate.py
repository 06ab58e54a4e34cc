"""One healthy run through the firmware's detectors, with a sample in every 5 ms pass.

Chips, bus, gestures and flash are left out, which makes an hour cost a few seconds. The readings
go in straight lines between a style's poses, with noise, and are clipped as a sensor's are.
"""

import json
import sys
from array import array
from binascii import hexlify

import micropython
from board.cell import Cell
from board.chance import Chance
from board.styles import Performer

from tstick_firmware.detectors.chip import ChipDetector
from tstick_firmware.detectors.faults import Faults
from tstick_firmware.detectors.monitor import Monitor
from tstick_firmware.detectors.samples import ALL_PASSES, gather
from tstick_firmware.shared import records, settings
from tstick_firmware.shared.clock import TICKS_MASK, Clock
from tstick_firmware.shared.readings import Readings

JOB = json.load(sys.stdin)
PASSES_A_LOOK = 20
NO_FAULTS = set()
# Places in `line`: five values, their five steps, and then these.
SEED, PRESSED, FSR, ON_RAIL = 10, 11, 12, 13


@micropython.viper
def make_passes(count: int, line, readings, samples):
    """`line` holds the FSR, three accelerations and the rotation, in 1/4096ths above -16,384."""
    at = ptr32(line)  # noqa: F821
    accel_mg, add = readings.accel_mg, gather
    accel, gyro = ptr32(accel_mg), ptr32(readings.gyro_mdps)  # noqa: F821
    while count:
        count -= 1
        at[10] = noise = (at[10] * 1103515245 + 12345) & 0x7FFFFFFF
        for place in range(5):
            at[place] += at[5 + place]
        fsr = (at[0] >> 12) - 16384 + (noise >> 26) - 16
        at[12] = fsr = 4095 if fsr > 4095 else 0 if fsr < 0 else fsr
        on_rail = 0
        for axis in range(3):
            mg = (at[1 + axis] >> 12) - 16384 + ((noise >> (10 + 5 * axis)) & 31) - 16
            if mg >= 8000 or mg <= -8000:
                on_rail, mg = 1, 8000 if mg > 0 else -8000
            accel[axis] = mg
        at[13] &= on_rail
        gyro[1] = 1000 * ((at[4] >> 12) - 16384) + ((noise >> 8) & 1023)
        add(samples, accel_mg, fsr, at[11], 2500)


class Stick:
    def __init__(self):
        self.chance = chance = Chance(JOB["seed"])
        self.records = []
        self.clock = Clock(TICKS_MASK - chance.between(0, 3_600_000))
        self.readings = readings = Readings(JOB["channels"], JOB["full_scale"])
        self.faults = faults = Faults(self.clock, self.write)
        self.monitor = Monitor(faults, readings, settings.DEFAULTS, JOB["fsr_rest"])
        self.imu, self.capsense = ChipDetector(faults, "imu"), ChipDetector(faults, "capsense")
        self.cell = cell = Cell()
        cell.ohms, cell.gauge_error = chance.uniform(0.15, 0.6), chance.uniform(0, 0.5)
        cell.charge = chance.uniform(0.05, 1)
        readings.battery_design_mah = readings.battery_full_mah = 2000 * JOB["gauge"]
        self.write(records.BOOT, (0, 0, 0, 0, records.UNKNOWN_PERCENT))

    def write(self, kind, body, tail=b""):
        record = records.pack(kind, len(self.records), self.clock.stamp(), body, tail)
        self.records.append(hexlify(record).decode())

    def read_cell(self):
        """Each second. It is run flat and then charged; Wi-Fi draws up to 500 mA in bursts."""
        cell, readings, draw = self.cell, self.readings, self.chance.between
        cell.plugged_in = cell.charge < 1 if cell.plugged_in else cell.charge <= 0
        cell.draw_ma = draw(130, 165) if draw(0, 4) else draw(165, 500)
        cell.advance(1_000_000, NO_FAULTS)
        readings.battery_mv, readings.charging = int(1000 * cell.volts), cell.charging
        readings.battery_percent = int(100 * cell.gauged_charge())
        readings.battery_ma = int(cell.milliamps) * JOB["gauge"]

    def heartbeat(self):
        self.faults.log_flapping()
        self.write(records.HEARTBEAT, self.monitor.heartbeat())
        self.monitor.start_again()

    def play(self):
        """To the end of the first phrase after the hours asked for. Returns the passes made."""
        readings, clock, look = self.readings, self.clock, self.monitor.take_look
        samples, touch, imu = self.monitor.samples, readings.touch, self.imu
        performer = Performer(len(touch), self.chance)
        untouched, level = array("H", [0] * len(touch)), JOB["full_scale"]
        line = array("i", [0] * 14)
        line[SEED] = JOB["seed"]
        looks, due, last, last_hands, unchanged = 0, PASSES_A_LOOK, None, (), False
        for pose in performer.poses(JOB["style"]):
            left, last = max(1, pose[0] // 5), last or pose
            for place in range(5):
                line[place] = last[1 + place] + 16384 << 12
                line[5 + place] = int((pose[1 + place] - last[1 + place] << 12) / left)
            last, hands = pose, pose[6]
            line[PRESSED] = readings.pressed = pose[7]
            if hands != last_hands:
                touch[:], last_hands, unchanged = untouched, hands, False
                for first, width in hands:
                    for channel in range(max(0, first), min(len(touch), first + width)):
                        touch[channel] = level
            # A stand gives no noise at all, which is the worst case. A hand always gives some.
            propped = JOB["style"] == "stand" and left > 1000 and len(hands) > 0
            while left >= due:
                make_passes(due, line, readings, samples)
                left, due, looks = left - due, PASSES_A_LOOK, looks + 1
                clock.now_ms = (clock.now_ms + 100) & TICKS_MASK
                readings.fsr = line[FSR]
                if line[ON_RAIL] or imu.doubtful:
                    imu.look(False, line[ON_RAIL] == 1, 100)
                if propped or self.capsense.doubtful:
                    self.capsense.look(propped and unchanged, False, 100)
                line[ON_RAIL], unchanged = 1, True
                look(True)
                if not looks % 10:
                    self.read_cell()
                    if not looks % 3000:
                        self.heartbeat()
            make_passes(left, line, readings, samples)
            due -= left
            if looks >= 36_000 * JOB["hours"] and performer.between_phrases:
                break
        self.heartbeat()
        return samples[ALL_PASSES]


stick = Stick()
print(json.dumps({"passes": stick.play(), "records": stick.records}))
