"""The simulated physics, clock and bus, against figures worked by hand."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tstick.virtual.board.bus import Bus
from tstick.virtual.board.clock import Clock
from tstick.virtual.board.world import World

HOUR_US = 3_600_000_000


def test_a_quarter_turn_to_the_left_puts_north_on_the_right():
    world = World(30)
    world.perform("turn", seconds=2, amount=90)
    world.advance(1_000_000)
    assert world.gyro_dps == pytest.approx([0, 0, 45])
    world.advance(1_000_000)
    assert world.field_ut == pytest.approx([0, -18, -50])
    assert world.accel_g == pytest.approx([0, 0, 1])


def test_the_gyro_integrates_to_the_turn_that_the_field_shows():
    world = World(30, seed=3)
    world.player.activity = "play"
    world.advance(0)
    field = np.array(world.field_ut)
    for _ in range(2000):
        world.advance(500)
        field = Rotation.from_rotvec(np.multiply(world.gyro_dps, -500e-6), degrees=True).apply(
            field
        )
    assert field == pytest.approx(world.field_ut, abs=0.1)


def test_play_touches_and_releases_every_channel_even_in_long_strides():
    world = World(60)
    world.player.activity = "play"
    samples = []
    for _ in range(360):
        world.advance(10_000_000)
        samples.append(list(world.touch))
    shares = np.mean(np.array(samples) > 0, axis=0)
    assert 0 < shares.min() <= shares.max() < 0.25


def test_a_cell_gives_160_ma_and_fades_with_each_cycle():
    world = World(30)
    world.cell.charge, world.cell.fade_per_cycle = 1.0, 0.1
    world.advance(5 * HOUR_US)
    assert (world.cell.charge, world.cell.cycles) == pytest.approx((0.6, 0.4))
    assert world.cell.health == pytest.approx(0.96)
    world.cell.plugged_in = True
    world.advance(5 * HOUR_US)
    assert (world.cell.charge, world.cell.cycles) == pytest.approx((1, 0.4))


def test_ticks_wrap_at_two_to_the_thirty():
    world = World(30)
    clock = Clock(world, world.advance)
    clock.restart(wrap_after_us=3000)
    before = clock.ticks_ms()
    clock.sleep_ms(5)
    assert (before, clock.ticks_ms()) == (2**30 - 3, 2)
    assert clock.ticks_diff(clock.ticks_ms(), before) == 5
    assert clock.ticks_diff(before, clock.ticks_ms()) == -5


class Silent:
    def write(self, data):
        pass

    read_into = write


def test_a_register_read_costs_nine_clocks_for_each_of_its_bytes():
    world = World(30)
    bus = Bus(world, 21, 14, world.advance)
    bus.chips[0x68] = Silent()
    bus.transfer((21, 14), 0x68, b"\x2d", bytearray(14))
    assert bus.byte_count == 17  # two addresses, the register and the data
    assert world.now_us == int((17 * 9 + 2) * 2.5)


@pytest.mark.parametrize(("fault", "code"), [("bus_down", 116), ("wires_swapped", 19)])
def test_a_faulty_bus_raises_the_esp32s_error(fault, code):
    world = World(30)
    bus = Bus(world, 21, 14, world.advance)
    bus.chips[0x68] = Silent()
    world.start_fault(fault)
    with pytest.raises(OSError, match=str(code)):
        bus.transfer((21, 14), 0x68, b"", None)
