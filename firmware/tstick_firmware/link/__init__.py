"""The sync link. `frames` and `protocol` serve the host too; docs/sync.md describes them."""
