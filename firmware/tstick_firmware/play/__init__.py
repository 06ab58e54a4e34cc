"""The stick as an instrument: gestures and the stock firmware's OSC. See docs/play.md.

A float allocates on the ESP32, and a garbage collection is a gap in the music, so every signal is
an integer here until `bundle` writes it out as an OSC float. The longer methods of a pass are
native code, because bytecode takes any frame of more than 11 words from the heap.
"""
