"""The Bluetooth service that carries the protocol. A stick that plays does not load it."""

# Hosts cache a GATT table across firmware updates, so this layout must never change.
SERVICE_UUID = "7e571c00-5f3a-4b8e-9d21-6c0a54d1b7e4"
REQUEST_UUID = "7e571c01-5f3a-4b8e-9d21-6c0a54d1b7e4"  # write
REPLY_UUID = "7e571c02-5f3a-4b8e-9d21-6c0a54d1b7e4"  # notify
MAX_ADVERTISED_NAME_BYTES = 29
