"""What outlives a run. docs/records.md describes its files."""
