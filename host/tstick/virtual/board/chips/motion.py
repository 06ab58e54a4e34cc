"""What the motion sensors' models share."""

from .chip import Chip


class Imu(Chip):
    """An accelerometer and a gyroscope."""

    role = "imu"
    absent_with = ("imu_absent",)

    def measure(self, per_g: float, per_dps: float, x_sign: int) -> tuple[list[int], list[int]]:
        """Both sensors' counts. A broken accelerometer has X on the rail and Y and Z wild."""
        noise = self.noise()
        accel = counts(self.world.accel_g, x_sign * per_g, per_g, noise)
        if self.has("range"):
            accel = [32767, (noise & 0xFFFF) - 0x8000, (noise >> 8) - 0x8000]
        return accel, counts(self.world.gyro_dps, x_sign * per_dps, per_dps, noise >> 12)


def counts(vector: list[float], x_scale: float, yz_scale: float, noise: int) -> list[int]:
    """A vector as three 16-bit counts, each with up to 8 counts of noise."""
    words = [
        int(vector[0] * x_scale) + (noise & 15) - 8,
        int(vector[1] * yz_scale) + (noise >> 4 & 15) - 8,
        int(vector[2] * yz_scale) + (noise >> 8 & 15) - 8,
    ]
    if max(words) > 32767 or min(words) < -32768:
        return [max(-32768, min(32767, word)) for word in words]
    return words
