"""What every part may import, the host included, since it needs no chip."""
