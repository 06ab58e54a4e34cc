"""From rates to decisions about a season."""
