"""Just enough of the Bluetooth baseband, which the emulator lacks, for the real stack to start.

Nothing goes on the air, and turning Bluetooth off again hangs.
"""

from tstick.virtual.emulator.qemu import Qemu

_ADDRESSES = (0x3FF71000, 0x60031000)  # the chip reaches it by either of two buses
_BYTES = 0x2000
# Classic's registers, and LE's 0x200 further on.
_VERSIONS = {0x004: 0x08000B00, 0x204: 0x08000900}
_CONTROLS = (0x000, 0x200)
_CLOCKS = (0x01C, 0x21C)
_LASTING_BITS = 0xFFFFFF  # a control's others ask for a reset, and clear when it is done
_SLOT_US = 625


def add_baseband(qemu: Qemu) -> None:
    registers = dict(_VERSIONS)

    def read(offset: int) -> int:
        return qemu.now_us() // _SLOT_US if offset in _CLOCKS else registers.get(offset, 0)

    def write(offset: int, value: int) -> None:
        registers[offset] = value & _LASTING_BITS if offset in _CONTROLS else value

    for address in _ADDRESSES:
        qemu.add_registers(address, _BYTES, read, write)
