"""A made-up season, played by virtual sticks through the whole product."""
