"""Installing the firmware on a stick, and putting back what it had."""
