"""The workbench over plain HTTP, for tests that need no browser."""

import html
import re
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

FORM = {"Content-Type": "application/x-www-form-urlencoded"}


class Answer(NamedTuple):
    status: int
    headers: dict
    content: bytes

    @property
    def markup(self):
        return self.content.decode()

    @property
    def words(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.markup)).split())

    def field(self, name):
        return html.unescape(re.search(rf'name="{name}"[^>]* value="([^"]*)"', self.markup)[1])


class Visitor:
    def __init__(self, address):
        self.address, self.port = address, urlsplit(address).port
        self.token = re.search(r'name="token" content="([^"]+)"', self.get("/files").markup)[1]

    def ask(self, method, path, body=None, headers=None):
        """One request, always to the workbench's own socket, whatever the headers say."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=180)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Answer(response.status, dict(response.getheaders()), response.read())
        finally:
            connection.close()

    def get(self, path, **query):
        return self._followed(self.ask("GET", f"{path}?{urlencode(query)}" if query else path))

    def post(self, path, **fields):
        body = urlencode({"token": self.token, **fields})
        return self._followed(self.ask("POST", path, body, FORM))

    def upload(self, name, content):
        head = f'--cut\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        headers = {"Content-Type": "multipart/form-data; boundary=cut", "X-Token": self.token}
        body = head.encode() + content + b"\r\n--cut--\r\n"
        return self._followed(self.ask("POST", "/files/upload", body, headers))

    def _followed(self, answer):
        return self.ask("GET", answer.headers["Location"]) if answer.status == 303 else answer
