import base64
import zlib

from hypothesis import given
from hypothesis import strategies as st

from tstick.device.replies import ReplyParser
from tstick_firmware.shared import frames

PAYLOADS = st.binary(min_size=1, max_size=300)


def parse(stream, marker=frames.REPLY):
    parser = frames.Parser(marker, 300)
    return [payload for byte in stream if (payload := parser.take(byte))]


def test_a_frame_is_a_marker_and_base64_of_the_payload_and_its_crc():
    crc = (0xCBF43926).to_bytes(4, "little")  # the published check value of CRC-32
    assert zlib.crc32(b"123456789") == 0xCBF43926
    assert (
        frames.encode(b"#>", b"123456789") == b"#>" + base64.b64encode(b"123456789" + crc) + b"\n"
    )


@given(PAYLOADS)
def test_a_request_is_one_printable_line_that_python_takes_for_a_comment(payload):
    line = frames.encode(frames.REQUEST, payload).decode("ascii")
    assert line[:-1].isprintable()
    assert compile(line, "<repl>", "exec").co_names == ()


@given(st.binary(), PAYLOADS, st.sampled_from([b"\n", b"\r\n", b"\r"]))
def test_a_frame_is_found_after_any_noise_with_any_line_ending(noise, payload, ending):
    assert parse(noise + frames.encode(frames.REPLY, payload)[:-1] + ending) == [payload]


@given(PAYLOADS, st.integers(0), st.integers(0, 5), st.binary(max_size=5))
def test_a_spoilt_frame_never_gives_another_payload_or_hides_the_next(payload, at, cut, pasted):
    line = frames.encode(frames.REPLY, payload)
    at %= len(line)
    stream = line[:at] + pasted + line[at + cut :] + frames.encode(frames.REPLY, b"next")
    assert parse(stream) in ([b"next"], [payload, b"next"])


AWKWARD = st.lists(st.sampled_from(b"}#=cJM\r\n<\x00\x03"), min_size=1, max_size=40).map(bytes)


def replies(stream):
    parser = ReplyParser()
    return [payload for byte in stream if (payload := parser.take(byte))]


def raw(*parts):
    return b"".join(frames.raw_pieces(parts))


def test_a_raw_frame_is_the_payload_and_its_crc_with_four_bytes_escaped():
    assert raw(b"1234", b"56789") == b"#=123456789\x26\x39\xf4\xcb\n"
    assert raw(b"#\r\n}").startswith(b"#=}c}M}J}=")


@given(AWKWARD | st.binary(), AWKWARD | PAYLOADS, st.sampled_from([b"\n", b"\r\n"]))
def test_raw_and_text_replies_are_found_after_any_noise(noise, payload, ending):
    stream = noise + raw(payload)[:-1] + ending + frames.encode(frames.REPLY, b"text")
    assert replies(stream) == [payload, b"text"]


@given(AWKWARD, st.integers(0), st.integers(0, 5), AWKWARD | st.just(b""))
def test_a_spoilt_raw_frame_never_gives_another_payload_or_hides_the_next(payload, at, cut, pasted):
    line = raw(payload)
    at %= len(line)
    stream = line[:at] + pasted + line[at + cut :] + raw(b"next")
    assert replies(stream) in ([b"next"], [payload, b"next"])


@given(PAYLOADS)
def test_a_parser_of_text_alone_passes_over_a_raw_frame_that_holds_text_frames(payload):
    assert parse(raw(frames.encode(frames.REPLY, payload))) == []


def test_the_echo_of_a_request_is_not_a_reply():
    assert parse(frames.encode(frames.REQUEST, b"hello")) == []


def test_a_frame_past_the_limit_is_dropped():
    stream = b"".join(frames.encode(frames.REPLY, bytes(size)) for size in (5000, 300))
    assert parse(stream) == [bytes(300)]
