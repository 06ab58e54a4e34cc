"""Measures the firmware's heap while it plays, and runs healthy passes with the heap locked."""

import gc
import json
import sys

import micropython
from board import machine
from board.director import Director
from board.stick import Stick

JOB = json.load(sys.stdin)
sys.path[:0] = JOB.get("compiled", [])
stick = Stick(JOB["profile"])
stick.write_json("/board.json", JOB["profile"])
stick.write_json("/settings.json", {"wifi_ssid": "x", "osc_targets": [["127.0.0.1", 8000]]})


def live_bytes():
    gc.collect()
    return gc.mem_alloc()


def measure():
    """The bytes in use at each hour of one run, over those of the hardware's models alone."""
    director = Director(stick, JOB["stride_s"])
    levels = [0] * (JOB["hours"] + 1)

    def note(hour):
        levels[hour] = live_bytes() - before

    def each_hour():
        hour = levels.index(0)
        note(hour)
        if hour % 10 == 0:
            for second, kind in enumerate(("imu_absent", "capsense_absent", "bus_down")):
                director.add_fault({"kind": kind, "at_second": 100 + 9 * second, "seconds": 0.5})
        if hour < JOB["hours"] - 1:
            director.at(stick.world.now_us + 3_600_000_000, each_hour)
        else:
            director.at(stick.world.now_us + 90_000_000, lambda: note(-1))  # in Bluetooth mode

    def start_counting():
        if stick.passes == 1:
            director.at(stick.world.now_us + 3_540_000_000, each_hour)

    stick.each_pass.append(start_counting)
    before = live_bytes()
    director.play({"minutes": 60 * JOB["hours"]})
    return levels


class Lock:
    """Locks the heap for the firmware, but not for the models: a real chip allocates nothing."""

    def __init__(self):
        self.on = False
        self.passes = 0

    def lift_for(self, owner, name, count):
        held = self, getattr(owner, name), count  # a closure over more would allocate when called

        def lifted(a=None, b=None, c=None, d=None):
            heap, call, count = held
            was_on = heap.on
            heap.set(False)
            try:
                return call(*(a, b, c, d)[:count])
            finally:
                heap.set(was_on)

        setattr(owner, name, lifted)

    def set(self, on):
        if on != self.on:
            self.on = on
            (micropython.heap_lock if on else micropython.heap_unlock)()


def lock():
    """Counts the passes made with the heap locked. Only writing to flash or the RTC is let off."""
    heap = Lock()
    for owner, name, count in (
        (machine.I2C, "writeto", 3),
        (machine.I2C, "writeto_mem", 4),
        (machine.I2C, "readfrom_into", 3),
        (machine.I2C, "readfrom_mem_into", 4),
        (machine.SPI, "readinto", 3),
        (machine.SPI, "write", 2),
        (machine.ADC, "read_u16", 1),
        (machine.ADC, "read_uv", 1),
        (machine.Pin, "value", 2),
        (stick.network.station, "isconnected", 0),
        (sys.modules["socket"], "sendto", 2),
    ):
        heap.lift_for(owner, name, count)
    sleep_us = stick.sleep_us

    def let_off_writing():
        run_log = sys.modules["tstick_firmware.log.run_log"].RunLog
        heap.lift_for(run_log, "heartbeat", 1)
        # The bundle makes one view for each size of packet, the first time that it occurs.
        heap.lift_for(sys.modules["tstick_firmware.play.packets"], "_view", 3)
        heap.lift_for(run_log, "_checkpoint", 1)
        heap.lift_for(sys.modules["tstick_firmware.run.learned"], "save", 2)
        heap.lift_for(sys.modules["tstick_firmware.log.rtc_note"], "write", 2)

    def between_passes(duration_us):
        heap.passes += heap.on
        heap.set(False)
        sleep_us(duration_us)
        heap.set(10_000_000 < stick.world.now_us - began_us < JOB["seconds"] * 1_000_000)

    stick.clock.sleep_us = between_passes
    machine.reset = lambda: (heap.set(False), stick.restart("reset"))
    director = Director(stick, JOB["stride_s"])
    began_us = stick.world.now_us + 10_000_000
    gestures = [{"kind": kind, "at_second": 15} for kind in ("press", "jab", "shake", "squeeze")]
    run = {"minutes": JOB["seconds"] / 60 + 0.1, "ends": "power_loss", "gestures": gestures}
    boots = []
    director.at(began_us + 5_000_000, let_off_writing, lasting=True)
    stick.at_restart.append(lambda: boots.append(stick.last_restart))
    director.play(run)
    return {"passes": heap.passes, "restarts": boots}


print(json.dumps(globals()[JOB["task"]]()))
