"""From readings to faults. They never see a bus, so `tstick listen` runs them too."""
