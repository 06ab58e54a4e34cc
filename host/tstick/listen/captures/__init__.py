"""Files of packets with their times."""
