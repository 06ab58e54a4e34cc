"""Log sticks from the OSC that they send, so that stock firmware gives field data too."""
