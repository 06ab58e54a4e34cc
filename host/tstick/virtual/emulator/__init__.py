"""The rig that runs the official MicroPython image on an emulated ESP32."""
