"""What a host and a stick say to each other. The host asks; the stick never speaks first."""

VERSION = 1

# Every payload starts with an operation and a tag, which the reply repeats.
HEADER = "<BI"
HEADER_BYTES = 5

REFUSED = 0  # only in a reply; then the reason, as text
HELLO = 1  # nothing; the reply is a JSON object
READ = 2
CALL = 3  # JSON [name, {arguments}]; the reply is the result as JSON. Over USB only.

READ_REQUEST = "<8sIH"  # log ID, first seq wanted, bytes wanted
READ_RAW = b"\x01"  # after that, asks for a raw frame. Firmware that lacks them ignores it.
READ_REPLY = "<I"  # after whole records: the seq to ask for next

MAX_REQUEST_BYTES = 384
MAX_READ_BYTES = 4096  # a reply ends with the record that reaches this
MAX_REPLY_BYTES = 8192
