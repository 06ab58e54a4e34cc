"""What the workbench refuses. Every request goes to the server that the test started."""

from urllib.parse import urlencode

import pytest

from tests.web.visitor import FORM, Visitor
from tstick import api
from tstick.web import uploads
from tstick.web.app import create_app
from tstick.web.workbench import Workbench


def add_a_stick(visitor, token, **headers):
    body = urlencode({"name": "501"} | ({} if token is None else {"token": token}))
    return visitor.ask("POST", "/add", body, FORM | headers)


@pytest.mark.parametrize(
    "host", ["example.invalid:{}", "127.0.0.1.example.invalid:{}", "127.0.0.1:1", "localhost", ""]
)
@pytest.mark.parametrize("path", ["/", "/files/export", "/static/style.css", "/nowhere"])
def test_a_foreign_host_is_refused_and_never_sees_the_token(visitor, host, path):
    answer = visitor.ask("GET", path, headers={"Host": host.format(visitor.port)})
    assert answer.status == 403
    assert visitor.token not in answer.markup


def test_localhost_is_this_computer_too(visitor):
    assert visitor.ask("GET", "/files", headers={"Host": f"localhost:{visitor.port}"}).status == 200


@pytest.mark.parametrize("origin", ["http://example.invalid", "null", "http://127.0.0.1:1"])
def test_a_foreign_origin_is_refused_even_with_the_token(visitor, origin):
    assert add_a_stick(visitor, visitor.token, Origin=origin).status == 403
    assert visitor.ask("GET", "/", headers={"Origin": origin}).status == 403
    assert api.load_history().instruments == ()
    assert add_a_stick(visitor, visitor.token, Origin=visitor.address[:-1]).status == 303
    assert [one.name for one in api.load_history().instruments] == ["TStick_501"]


def test_another_site_may_link_here_but_not_embed_anything(visitor):
    def status(destination):
        headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": destination}
        return visitor.ask("GET", "/files", headers=headers).status

    assert [status(one) for one in ("document", "iframe", "image", "script")] == [200, *[403] * 3]


def test_only_the_token_of_this_start_writes(visitor, start, store_path):
    earlier = Visitor(start()).token
    for token in (None, "", "é", earlier, visitor.token[:-1]):
        assert add_a_stick(visitor, token).status == 403
    assert not store_path.exists()


def test_every_route_that_writes_wants_the_token(visitor):
    rules = create_app(Workbench(*[None] * 5), 0).url_map.iter_rules()
    paths = [rule.rule for rule in rules if "POST" in rule.methods]
    assert "/bench/flash" in paths
    assert {visitor.ask("POST", path, "", FORM).status for path in paths} == {403}


@pytest.mark.parametrize("path", ["/", "/bench", "/files", "/nowhere"])
def test_a_page_may_run_no_inline_or_outside_code_and_may_not_be_framed(visitor, path):
    policy = visitor.get(path).headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


def test_an_upload_past_the_limit_is_refused_by_its_announced_length(visitor):
    headers = {
        "Content-Type": "multipart/form-data; boundary=cut",
        "Content-Length": str(2 * uploads.MAX_BYTES),
        "X-Token": visitor.token,
    }
    answer = visitor.ask("POST", "/files/upload", headers=headers)
    assert answer.status == 413
    assert "limit of 50 MB" in answer.words


def test_an_uploaded_table_has_the_limit_of_its_kind(visitor):
    answer = visitor.upload("large.csv", b"hours,failed\n" + b"1,1\n" * 2_600_000)
    assert "large.csv is larger than the limit of 10 MB" in answer.words


@pytest.mark.parametrize("name", ["../../diary.csv", "/diary.csv", "C:\\\\lab\\\\diary.csv"])
def test_an_uploads_name_cannot_lead_out_of_its_folder(visitor, name):
    answer = visitor.upload(name, b"instrument,date,hours\n501,2025-01-27,3\n")
    assert "<h1>diary.csv</h1>" in answer.markup
