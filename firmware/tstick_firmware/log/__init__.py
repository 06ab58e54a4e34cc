"""The log on flash. docs/records.md describes its files."""
