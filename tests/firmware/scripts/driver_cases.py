"""The drivers, against bytes worked out from the vendors' scales and against the chip models."""

import micropython
from driver_rig import PROFILES, Rig, near, refused, run_cases

STALE, OVER_RANGE = 1, 2
ICM, LSM, CYPRESS, ENCHANTI = "5gw-trill", "4gw-lolin-trill", "4gw-lolin-capsense", "5gw-enchanti"
REV4 = "5gw-rev4-trill"
TRILL_2 = {"trill_firmware": 2}
TOUCH_BOARDS = ((ICM, None), (ICM, TRILL_2), (CYPRESS, None), (ENCHANTI, None), (REV4, None))
GAUGES = ({"gauge": "max17262"}, {"gauge": "max17055"})


def touched(rig):
    return [channel for channel, level in enumerate(rig.readings.touch) if level]


# Fixed bytes: no chip model takes part.


def test_icm20948_words_are_big_endian_at_4096_a_g_and_16_4_a_degree_a_second():
    rig = Rig(ICM)
    rig.can({0x2D: bytes.fromhex("1000 f800 7000 0668 f998 7fff")})
    assert rig.read(rig.imu) == 0
    assert list(rig.readings.accel_mg) == [1000, -500, 7000]
    near(rig.readings.gyro_mdps, (100_000, -100_000, 1_997_988), 40)


def test_ak09916_is_150_nt_a_count_with_y_and_z_turned_and_an_overflow_is_discarded():
    rig = Rig(ICM)
    rig.can({0x11: bytes.fromhex("6400 c800 d4fe 0000")})
    rig.read(rig.magnetometer)
    assert list(rig.readings.field_nt) == [15_000, -30_000, 45_000]
    rig.can({0x11: bytes.fromhex("f07f 0000 0000 0008")})
    rig.read(rig.magnetometer)
    assert rig.readings.field_nt[0] == 15_000


def test_icm42670_words_follow_the_command_byte_at_4096_a_g_and_16_4_a_degree_a_second():
    rig = Rig(REV4).started()
    registers = rig.stick.spi_chip.registers
    assert bytes(registers[0x1F:0x22]) == bytes((3 << 2 | 3, 0 << 5 | 6, 1 << 5 | 6))  # TDK's codes
    rig.can({0x8B: bytes.fromhex("ff 1000 f800 7000 0668 f998 0000")})
    assert rig.read(rig.imu) == 0
    assert list(rig.readings.accel_mg) == [1000, -500, 7000]
    near(rig.readings.gyro_mdps, (100_000, -100_000, 0), 40)


def test_mmc5633_words_are_unsigned_at_100_nt_and_a_reset_chips_noughts_are_discarded():
    rig = Rig(REV4).started()
    for reply in ("8064 7f38 812c", "0000 0000 0000"):
        rig.can({0x00: bytes.fromhex(reply)})
        rig.read(rig.magnetometer)
        assert list(rig.readings.field_nt) == [-10_000, 20_000, 30_000]


def test_an_icm42670_that_has_reset_is_seen_and_started_again():
    rig = Rig(REV4).started()
    rig.world.start_fault("imu_reset")
    assert rig.read(rig.imu) & OVER_RANGE
    assert not rig.imu.configured()
    rig.finish(rig.imu.start())
    rig.read(rig.imu)
    near(rig.readings.accel_mg, (0, 0, 1000), 5)


def test_lsm9ds1_words_are_little_endian_at_sts_sensitivities():
    rig = Rig(LSM)
    thousands = bytes.fromhex("e803 18fc 1027")  # 1000, -1000, 10000
    rig.can({0x18: thousands, 0x28: thousands, 0xA8: thousands})
    rig.read(rig.imu)
    rig.read(rig.magnetometer)
    near(rig.readings.accel_mg, (244, -244, 2440), 1)
    assert list(rig.readings.gyro_mdps) == [70_000, -70_000, 700_000]
    assert list(rig.readings.field_nt) == [-14_000, -14_000, 140_000]


def test_trill_words_are_big_endian_after_the_status_byte():
    rig = Rig(ICM).started()
    rig.can({None: bytes.fromhex("81 0102 0000 01ff")})
    assert rig.read(rig.touch) == 0
    assert list(rig.readings.touch[:4]) == [258, 0, 511, 0]


def test_enchanti_words_are_little_endian_less_the_noise_threshold():
    rig = Rig(ENCHANTI, touch_noise=50)
    rig.can({None: bytes.fromhex("e803 3200 3300 ff0f")})
    rig.read(rig.touch)
    assert list(rig.readings.touch[:5]) == [950, 0, 1, 4045, 0]


def test_cy8cmbr3116_bit_n_is_channel_n():
    rig = Rig(CYPRESS)
    rig.can({None: b"\x05\x80"})
    rig.read(rig.touch)
    assert touched(rig) == [0, 2, 15]


def test_gauge_words_follow_maxims_scales():
    rig = Rig(ICM)
    words = {0x09: 0xC000, 0x0A: -1024, 0x06: 0x4B00, 0x08: -0x0500, 0x10: 3600, 0x11: 640}
    words.update({0x17: 1234, 0x00: 0x8888})
    rig.can({register: (word & 0xFFFF).to_bytes(2, "little") for register, word in words.items()})
    rig.read(rig.gauge)
    cell = rig.readings
    assert (cell.battery_mv, cell.battery_ma, cell.battery_percent) == (3840, -160, 75)
    assert (cell.battery_full_mah, cell.battery_design_mah) == (1800, 2000)
    assert (cell.battery_temperature_c, cell.battery_centicycles) == (-5, 1234)
    assert (cell.battery_left_s, cell.battery_present, cell.charging) == (3600, False, False)


def test_a_grip_that_saturates_its_channels_is_not_stale():
    rig = Rig(ICM, TRILL_2).started()
    rig.can({None: b"\x00" + b"\x01\xff" * 10 + b"\x00\x80"})
    assert [rig.read(rig.touch) for _ in range(3)] == [0, 0, 0]


def test_a_stranger_at_a_chips_address_counts_as_no_chip():
    for board in (ICM, LSM, CYPRESS):
        rig = Rig(board)
        for chip in rig.hardware.chips[:3]:
            rig.stick.bus.chips[chip.address] = _Blank()
            assert refused(lambda rig=rig, chip=chip: rig.finish(chip.start())), chip.model


class _Blank:
    def write(self, data):
        pass

    def read_into(self, buffer):
        buffer[:] = b"\x01" * len(buffer)


def test_reading_allocates_nothing():
    for board in PROFILES:
        rig = Rig(board).started()
        replies = {None: b"\x81\x00" * 9, 0x2D: b"\x80\x01" * 6, 0x09: b"\xff\xff"}
        replies.update({0xF5: b"\x00\x67", 0x39: b"\x10", 0x00: b"\x80" * 6})
        rig.can(replies)
        rig.stick.wiring.drive = lambda _gpio, _level: None
        rig.stick.wiring.level = lambda _gpio: 1
        hardware, readings = rig.hardware, rig.readings
        if rig.gauge:
            rig.read(rig.gauge)  # the first reading is saved as learned
        micropython.heap_lock()
        try:
            for _ in range(30):
                for chip in hardware.chips:
                    chip.read(readings)
                    chip.configured()
        finally:
            micropython.heap_unlock()


# Against the chip models.


def test_every_board_measures_gravity_a_turn_the_earths_field_and_a_finger():
    for board, profile in PROFILES.items():
        rig = Rig(board).started()
        rig.world.perform("turn", 1000, 90_000, axis=1)  # 90 degrees a second
        rig.world.perform("touch", 10, 0.999)
        rig.wait(980)
        rig.magnetometer.read(rig.readings)  # an MMC5633 measures when it is read
        rig.wait(20)
        for chip in rig.hardware.chips:
            assert chip.read(rig.readings) == 0, (board, chip.model)
            assert chip.configured(), (board, chip.model)
        x = -1 if profile["imu"]["chip"] == "lsm9ds1" else 1  # its axes are left-handed
        near(rig.readings.accel_mg, (-1000 * x, 0, 0), 5)
        near(rig.readings.gyro_mdps, (0, 90_000, 0), 700)
        near(rig.readings.field_nt, (50_000 * x, 0, 18_000), 2500 if "rev4" in board else 1500)
        assert touched(rig) == [profile["touch"]["channels"] - 1], board


def test_chained_boards_fill_their_own_channels_and_fail_alone():
    for board, addresses, channels in (
        (ICM, [0x30, 0x31, 0x32, 0x33], 100),
        (CYPRESS, [0x37, 0x38], 32),
        (ENCHANTI, [0x1E, 0x1F], 120),
    ):
        rig = Rig(board, touch={"addresses": addresses, "channels": channels}).started()
        chain = [chip for chip in rig.hardware.chips if chip.role == "capsense"]
        rig.world.start_fault("touch_stuck", channels=(1, channels - 1))
        assert [rig.read(chip) for chip in chain] == [0] * len(addresses)
        assert touched(rig) == [1, channels - 1]
        rig.world.start_fault("capsense_absent", unit=len(chain) - 1)
        assert refused(lambda rig=rig, chain=chain: rig.read(chain[-1]))
        chain[-1].clear(rig.readings)
        rig.read(chain[0])
        assert touched(rig) == [1]


def test_an_absent_chip_raises_and_is_still_configured_when_it_returns():
    for board in PROFILES:
        rig = Rig(board).started()
        for chip in rig.hardware.chips:
            fault = rig.world.start_fault(chip.role + "_absent")
            if chip.model == "ICM-42670-P":
                rig.read(chip)  # nothing acknowledges on SPI: it takes two samples alike
            assert refused(lambda rig=rig, chip=chip: rig.read(chip)), (board, chip.model)
            assert refused(chip.configured), (board, chip.model)
            rig.world.end_fault(fault)
            assert chip.configured(), (board, chip.model)


def test_a_silent_reset_is_seen_and_starting_again_cures_it():
    for board, variants in ((ICM, None), (ICM, TRILL_2), (CYPRESS, None)):
        rig = Rig(board, variants).started()
        rig.world.perform("touch", 100, 0)
        for chip in rig.hardware.chips:
            rig.world.start_fault(chip.role + "_reset")
            rig.read(chip)
            assert not chip.configured(), chip.model
            rig.finish(chip.start())
            assert chip.configured(), chip.model
            assert rig.read(chip) == 0
        near(rig.readings.accel_mg, (0, 0, 1000), 5)
        assert touched(rig) == [0]


def test_a_trill_that_has_reset_plays_no_notes():
    for variants in (None, TRILL_2):
        rig = Rig(ICM, variants).started()
        rig.world.start_fault("capsense_reset")
        assert rig.read(rig.touch) & OVER_RANGE
        assert touched(rig) == []


def test_a_stick_lying_still_or_gripped_is_never_stale():
    for board, variants in TOUCH_BOARDS:
        rig = Rig(board, variants).started()
        for activity in ("idle", "grip"):
            rig.world.player.activity = activity
            assert not any(rig.read(rig.imu) | rig.read(rig.touch) for _ in range(50)), board


def test_frozen_chips_are_stale_and_broken_ones_over_range():
    for board, variants in TOUCH_BOARDS:
        rig = Rig(board, variants).started()
        rig.world.player.activity = "grip"
        for chip in (rig.imu, rig.touch):
            rig.read(chip)
            for kind, status in (("_frozen", STALE), ("_range", OVER_RANGE)):
                fault = rig.world.start_fault(chip.role + kind)
                rig.read(chip)
                assert [rig.read(chip) for _ in range(5)] == [status] * 5, (chip.model, kind)
                assert chip.configured()
                rig.world.end_fault(fault)
        assert touched(rig) == []


def test_only_trill_firmware_3_shows_a_freeze_while_untouched():
    for variants, status in ((None, STALE), (TRILL_2, 0)):
        rig = Rig(ICM, variants, faults=["capsense_frozen"]).started()
        assert [rig.read(rig.touch) for _ in range(3)][1:] == [status, status]


def test_the_icm20948_starts_although_a_reset_left_another_bank_selected():
    rig = Rig(ICM)
    rig.send(0x68, 0x7F, 0x20)
    rig.finish(rig.imu.start())
    rig.read(rig.imu)
    near(rig.readings.accel_mg, (0, 0, 1000), 5)


def test_the_cy8cmbr3116s_waking_refusals_are_no_fault():
    rig = Rig(CYPRESS).started()
    rig.world.perform("touch", 100, 0)
    assert rig.read(rig.touch, after_ms=2000) == 0
    assert touched(rig) == [0]


def test_both_gauges_get_stocks_limits_and_are_named():
    for variants in GAUGES:
        rig = Rig(ICM, variants).started()
        words = rig.stick.bus.chips[0x36].words
        assert rig.gauge.model == variants["gauge"].upper()
        assert [words[r] for r in (0x18, 0x1E, 0x3A, 0xBA)] == [0x0FA0, 0x0140, 0x9661, 0x870C]
        max17055 = variants["gauge"] == "max17055"
        assert (words.get(0x45), words.get(0x46)) == ((125, 1379) if max17055 else (None, None))
        rig.read(rig.gauge)
        assert rig.readings.battery_present  # in spite of the removal flag that a reset sets


def _aged(variants):
    rig = Rig(ICM, variants).started()
    rig.read(rig.gauge)
    rig.gauge.learned_changed = False
    rig.world.cell.cycles += 120
    rig.world.cell.health = 0.75
    rig.stick.bus.chips[0x36].words[0x38] = 0x0055
    for _ in range(15):
        rig.read(rig.gauge, after_ms=11_000)
    assert rig.gauge.learned_changed
    return rig


def test_learned_values_outlast_a_gauges_reset():
    for variants in GAUGES:
        rig = _aged(variants)
        learned = rig.gauge.learned
        rig.world.start_fault("gauge_reset")
        rig.reboot()
        rig.gauge.learned = learned
        rig.started().read(rig.gauge)
        cell = rig.readings
        near((cell.battery_centicycles, cell.battery_full_mah), (12_000, 1500), 1)
        assert rig.stick.bus.chips[0x36].words[0x38] == 0x0055


def test_a_reset_gauges_defaults_are_not_taken_as_learned():
    rig = _aged(None)
    learned = list(rig.gauge.learned)
    rig.world.start_fault("gauge_reset")
    for _ in range(30):
        rig.read(rig.gauge)
    assert rig.gauge.learned == learned


def test_another_battery_size_discards_what_was_learned():
    rig = _aged(None)
    learned = rig.gauge.learned
    rig.reboot(battery_size_mah=1000)
    rig.gauge.learned = learned
    rig.started().read(rig.gauge)
    assert (rig.readings.battery_design_mah, rig.readings.battery_full_mah) == (1000, 1000)


def test_a_4gw_reads_its_cell_through_its_own_divider():
    for board, senses_charging in ((LSM, False), ("4gw-tinypico-trill", True)):
        rig = Rig(board)
        rig.world.cell.volts, rig.world.cell.charging = 3.82, True
        rig.hardware.read_battery()
        near([rig.readings.battery_mv], [3820], 10)
        near([rig.readings.battery_percent], [50], 3)
        assert rig.readings.charging == senses_charging


def test_the_fsr_has_12_bits_and_the_button_pulls_low():
    rig = Rig(ICM, faults=["fsr_short"])
    rig.hardware.read_pins()
    assert (rig.readings.fsr, rig.readings.pressed) == (4095, False)
    rig.world.start_fault("button_stuck")
    rig.hardware.read_pins()
    assert rig.readings.pressed


def test_swapped_wires_are_found_even_if_the_bus_was_down_at_boot():
    assert Rig(LSM, faults=["wires_swapped"]).started().imu.configured()
    rig = Rig(LSM, faults=["wires_swapped", "bus_down"])
    rig.world.take("bus_down")
    assert rig.hardware.bus.recover()
    assert rig.started().imu.configured()


def test_a_chip_that_holds_sda_is_clocked_free_but_a_short_is_not():
    rig = Rig(ICM, faults=["bus_stuck"]).started()
    for kind, freed in (("bus_stuck", True), ("bus_down", False)):
        rig.world.start_fault(kind)
        assert refused(rig.imu.configured, errno=116)
        assert rig.hardware.bus.held_low()
        assert rig.hardware.bus.recover() == freed
    rig.world.take("bus_down")
    assert rig.imu.configured()


def test_cycling_power_resets_the_touch_board_and_start_waits_for_its_boot():
    rig = Rig(ICM).started()
    rig.finish(rig.hardware.cycle_touch_power())
    assert refused(rig.touch.configured)
    rig.finish(rig.touch.start())
    assert rig.touch.configured()
    assert list(Rig(LSM).hardware.cycle_touch_power()) == []


def test_plain_leds_light_the_right_pin_the_right_way():
    for board, pins, levels in (
        (ICM, (15, 16), [[1, 0], [0, 1], [0, 0]]),
        (LSM, (5,), [[0], [0], [1]]),
    ):
        rig = Rig(board)
        for state, expected in zip((1, 2, 0), levels):
            rig.hardware.led.show(state)
            assert [rig.world.pins[pin] for pin in pins] == expected


def test_the_apa102_is_clocked_one_frame_and_left_unpowered_for_sleep():
    rig = Rig("4gw-tinypico-trill")
    bits, drive = [], rig.world.drive

    def watch(gpio, level):
        if gpio == 12 and level:
            bits.append(str(rig.world.pins[2]))
        drive(gpio, level)

    rig.world.drive = watch
    rig.hardware.led.show(2)
    rig.hardware.led.show(2)
    assert (len(bits), int("".join(bits), 2)) == (72, 0xE4_00_40_FF_FF)  # blue, green, red
    assert rig.world.pins[13] == 0
    rig.power_down()
    assert not {2, 12, 13} & set(rig.world.pins)


def test_powering_down_stops_each_chip_that_answers():
    rig = Rig(ICM).started()
    rig.world.start_fault("magnetometer_absent")
    rig.power_down()
    assert rig.fetch(0x68, 0x06, 1) == b"\x41"
    assert rig.world.pins[39] == 0


def test_a_pass_with_every_read_due_fits_the_bus_budget_on_5gw_trill():
    rig = Rig(ICM).started()
    rig.read(rig.gauge)
    for _ in range(5):
        before = rig.stick.bus.byte_count
        for chip in rig.hardware.chips:
            rig.read(chip)
        assert (rig.stick.bus.byte_count - before) * 9 / 400_000 <= 0.0025


run_cases(globals())
