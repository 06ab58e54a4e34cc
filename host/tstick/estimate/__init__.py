"""The statistics: pure functions from a history and a component table to frozen results."""
