"""The calls into ESP-IDF that a scenario can make fail, each with the kind of error it gives."""

_NO_MEMORY = OSError, (-257, "ESP_ERR_NO_MEM")
_BAD_STATE = OSError, (-259, "ESP_ERR_INVALID_STATE")
_WIFI = OSError, ("Wifi Internal Error",)
_ENOMEM = OSError, (12, "ENOMEM")

# The types are those of MicroPython's ESP32 port. Which error each call gives is an assumption.
CALLS: "dict[str, tuple[type[Exception], tuple[object, ...]]]" = {
    "adc": (ValueError, ("invalid pin",)),
    "adc_read": (OSError, (116, "ETIMEDOUT")),
    "bluetooth_active": _ENOMEM,
    "bluetooth_advertise": (OSError, (5, "EIO")),
    "bluetooth_config": _ENOMEM,
    "bluetooth_register": _ENOMEM,
    "deepsleep": (RuntimeError, ("esp_sleep_enable_ext0_wakeup() failed",)),
    "freq": (ValueError, ()),
    "i2c": _BAD_STATE,
    "i2c_transfer": (MemoryError, ()),
    "pin": (ValueError, ("invalid pin",)),
    "pin_value": _BAD_STATE,
    "rtc": _BAD_STATE,
    "socket": (OSError, (23, "ENFILE")),
    "socket_close": (OSError, (9, "EBADF")),
    "socket_send": (MemoryError, ()),
    "socket_setblocking": (OSError, (9, "EBADF")),
    "spi": _NO_MEMORY,
    "spi_transfer": _NO_MEMORY,
    "wake_on_ext0": (ValueError, ("no resources",)),
    "wdt": _BAD_STATE,
    "wdt_feed": (OSError, (-261, "ESP_ERR_NOT_FOUND")),
    "wifi": (OSError, ("WiFi Out of Memory",)),
    "wifi_active": (RuntimeError, ("Wifi Unknown Error 0x0101",)),
    "wifi_config": _WIFI,
    "wifi_connect": _WIFI,
    "wifi_disconnect": _WIFI,
    "wifi_hostname": (ValueError, ()),
    "wifi_isconnected": _WIFI,
}
