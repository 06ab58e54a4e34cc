"""What a host may ask, over USB or BLE. docs/sync.md describes it."""
