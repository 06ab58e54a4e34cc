"""Boots the whole firmware on a simulated stick, and tells what one case made of it."""

import json
import sys

from board.director import Director
from board.stick import Stick

GIVEN = json.load(sys.stdin)
BLUE, ORANGE = 15, 16

stick = Stick(GIVEN["profile"])
stick.write_json("/board.json", GIVEN["profile"])
stick.write_json("/settings.json", {"wifi_ssid": "x", "osc_targets": [["127.0.0.1", 8000]]})
director = Director(stick)
world = stick.world
said = {}


def at(seconds, action):
    director.at(world.now_us + int(seconds * 1e6), action)


def boot(seconds):
    """Returns what ended the boot: "usb" if it lasted."""
    at(seconds, lambda: stick.restart("usb"))
    cause = director.boot()
    director._cues.clear()
    return cause


def ask(seconds, key, operation, body=b""):
    from tstick_firmware.shared import frames

    def send():
        director.add_gesture({"kind": "turn", "amount": 0})  # for its short steps
        stick.console.feed(
            frames.encode(frames.REQUEST, bytes((operation, len(said), 0, 0, 0)) + body)
        )

    def read():
        parser = frames.Parser(frames.REPLY, 8192)
        replies = [reply for reply in map(parser.take, stick.console.drain()) if reply]
        said[key] = json.loads(replies[0][5:])

    at(seconds, send)
    at(seconds + 0.25, read)


def hello(seconds, key="hello"):
    ask(seconds, key, 1)


def call(seconds, name, **arguments):
    ask(seconds, name, 3, json.dumps([name, arguments]).encode())


def watch_led(seconds, key):
    lit = said[key] = []

    def look():
        lit.append([pin for pin in (BLUE, ORANGE) if world.pins.get(pin)])

    for step in range(16):
        at(seconds + 0.128 * step, look)


def note_radios(seconds, key):
    def look():
        said[key] = [stick.network.is_on(), stick.bluetooth.advertisement is not None]

    at(seconds, look)


def crash_loop():
    said["causes"] = []
    for _ in range(3):
        at(2, lambda: world.start_fault("crash"))
        said["causes"].append(boot(60))
    hello(2)
    call(3, "self_test")
    watch_led(4, "led")
    said["causes"].append(boot(700))
    hello(2, "after the retry")
    boot(5)


def corrupt_settings():
    with open("/settings.json", "wb") as file:
        file.write(b'{"name": "TSt\xff')
    with open("/learned.json", "wb") as file:
        file.write(b'{"fsr_rest": [], "gauge": "x"}')
    hello(2)
    call(3, "set_settings", changes={"name": "Mended"})
    call(4, "reboot")
    boot(60)
    hello(2, "mended")
    boot(5)


def no_profile():
    stick.write_json("/board.json", [])
    hello(2)
    said["cause"] = boot(30)


def maintenance():
    call(2, "reboot", maintenance=True)
    said["causes"] = [boot(60), boot(60)]
    said["watchdog"] = stick.watchdog_us
    stick.halt("enable_pin")
    said["causes"].append(boot(5))


def interrupted():
    at(1, lambda: stick.console.feed(b"\r\x03"))
    said["causes"] = [boot(3600), boot(60)]


def led():
    watch_led(2, "healthy")
    director.add_fault({"kind": "imu_absent", "at_second": 5})
    watch_led(7, "faulty")
    boot(10)


def double_tap():
    note_radios(5, "playing")
    director.add_gesture({"kind": "double_tap", "at_second": 6})
    note_radios(60, "after 54 s")
    said["cause"] = boot(80)


def double_tap_without_psram():
    director.add_gesture({"kind": "double_tap", "at_second": 6})
    hello(5, "playing")
    said["causes"] = [boot(80)]
    note_radios(5, "radios")
    hello(10, "signing off")
    said["causes"].append(boot(80))
    boot(5)


def button_held():
    for seconds in (1, 4, 40):
        stick.power_up()
        director.add_gesture({"kind": "press", "seconds": seconds})
        world.perform("press", seconds)
        note_radios(seconds + 5, "%d s" % seconds)
        boot(seconds + 6)


globals()[GIVEN["case"]]()
stick.power_up()
from tstick_firmware.log.journal import Journal  # noqa: E402

journal = Journal()
said["log"] = [journal.record_from(seq).hex() for seq in range(journal.next_seq)]
print(json.dumps(said))
