"""The chip models, spoken to register by register: they must punish a careless driver."""

from struct import unpack

from driver_rig import Rig, near, refused, run_cases


def test_the_icm20948_answers_but_measures_nothing_until_woken_and_then_at_2_g():
    rig = Rig("5gw-trill")
    assert rig.fetch(0x68, 0x00, 1) == b"\xea"
    assert rig.fetch(0x68, 0x2D, 6) == bytes(6)
    rig.send(0x68, 0x06, 0x01)
    near(unpack(">3h", rig.fetch(0x68, 0x2D, 6)), (0, 0, 16384), 8)


def test_the_icm20948_gives_wrong_data_from_the_wrong_bank():
    rig = Rig("5gw-trill").started()
    near(unpack(">3h", rig.fetch(0x68, 0x2D, 6)), (0, 0, 4096), 8)
    rig.send(0x68, 0x7F, 0x20)
    assert rig.fetch(0x68, 0x00, 1) + rig.fetch(0x68, 0x2D, 6) == bytes(7)


def test_the_icm20948_ignores_a_write_straight_after_a_reset():
    rig = Rig("5gw-trill")
    rig.send(0x68, 0x06, 0x80)
    rig.send(0x68, 0x06, 0x01)
    assert rig.fetch(0x68, 0x06, 1) == b"\x41"


def test_the_ak09916_is_silent_without_bypass_and_holds_a_sample_until_st2_is_read():
    rig = Rig("5gw-trill")
    assert refused(lambda: rig.fetch(0x0C, 0x00, 2))
    rig.started()
    held = rig.fetch(0x0C, 0x11, 6)
    near(unpack("<3h", held), (120, 0, 333), 8)  # 18 µT north and 50 down, at 0.15 a count
    rig.wait(50)
    assert rig.fetch(0x0C, 0x11, 8)[:6] == held
    assert rig.fetch(0x0C, 0x11, 8)[:6] != held


def test_the_lsm9ds1_is_powered_down_at_first_and_range_code_1_is_16_g():
    rig = Rig("4gw-lolin-trill")
    assert rig.fetch(0x6B, 0x28, 6) == bytes(6)
    rig.send(0x6B, 0x20, 0x68)
    near(unpack("<3h", rig.fetch(0x6B, 0x28, 6)), (0, 0, 1366), 8)


def test_the_lsm9ds1s_magnetometer_advances_only_when_asked():
    rig = Rig("4gw-lolin-trill").started()
    assert len(set(rig.fetch(0x1E, 0x28, 6))) == 1
    near(unpack("<3h", rig.fetch(0x1E, 0xA8, 6)), (1286, 0, -3571), 8)


def test_a_trill_needs_power_and_time_to_boot():
    rig = Rig("5gw-trill")
    assert refused(lambda: rig.send(0x30))
    rig.wait(100)
    assert rig.fetch(0x30, 4, 10) == b"\xff" * 10  # centroid mode, no touch
    rig.world.drive(39, None)
    assert refused(lambda: rig.send(0x30))


def test_a_trill_loses_a_command_sent_too_soon_and_every_command_moves_the_offset():
    for version, reply in ((2, b"\x00\x03\x02"), (3, b"\xfe\x03\x03")):
        rig = Rig("5gw-trill", {"trill_firmware": version})
        rig.wait(100)
        rig.send(0x30, 4)
        rig.send(0x30, 0, 255)
        rig.send(0x30, 0, 1, 3)
        rig.wait(25)
        assert rig.fetch(0x30, None, 3) == reply
        assert rig.fetch(0x30, 4, 2) == b"\xff\xff"


def test_the_cy8cmbr3116_refuses_transfers_after_a_silence():
    rig = Rig("4gw-lolin-capsense")
    for _ in range(2):
        rig.wait(400)
        assert [refused(lambda: rig.send(0x37)) for _ in range(3)] == [True, True, False]
    assert rig.fetch(0x37, 0x8F, 3) == b"\x9a\x05\x0a"


def test_a_gauge_ignores_writes_until_ready_and_never_refreshes_while_hibernating():
    rig = Rig("5gw-trill")
    rig.send(0x36, 0x18, 0xA0, 0x0F)
    assert rig.fetch(0x36, 0x3D, 2) + rig.fetch(0x36, 0x18, 2) == b"\x01\x00\xb8\x0b"
    rig.wait(710)
    rig.send(0x36, 0xDB, 0x00, 0x80)
    rig.wait(2000)
    assert rig.fetch(0x36, 0xDB, 2) == b"\x00\x80"


run_cases(globals())
