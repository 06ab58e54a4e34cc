"""The stick as an instrument: from readings to the stock firmware's OSC. See docs/play.md.

A float allocates on the ESP32, and a garbage collection is a gap in the music, so every signal is
an integer here until `packets` writes it out as an OSC float. Each gesture is a generator that
hands its buffers to viper, and writes straight into its own window on the bundle's values.
"""
