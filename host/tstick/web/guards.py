"""Keeps other web pages from reading the store or reaching a stick."""

import secrets

from flask import Flask, Response, abort, request

HOSTS = ("127.0.0.1", "localhost")
_CONTAINED = "base-uri 'none'; frame-ancestors 'none'"
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    f"form-action 'self'; {_CONTAINED}"
)
DOCUMENT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'none'; "
    + _CONTAINED
)
"""For the report and the plan, which carry their own styles and no script."""
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    # With `no-referrer`, a browser would send our own forms with the Origin `null`.
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guard(app: Flask, port: int, token: str) -> None:
    """Refuse what does not come from our own pages, before any route sees it."""
    # A name that only resolves to this computer is how DNS rebinding gets in.
    ours = {f"{host}:{port}" for host in HOSTS} | set(HOSTS if port == 80 else ())

    @app.before_request
    def admit() -> None:
        host, origin = request.headers.get("Host", "").lower(), request.headers.get("Origin")
        if host not in ours:
            _refuse(f"The workbench answers only at http://{HOSTS[0]}:{port}/.")
        is_foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        is_a_visit = request.headers.get("Sec-Fetch-Dest") == "document"
        if origin not in (None, f"http://{host}") or (is_foreign and not is_a_visit):
            _refuse("The workbench does not answer other web pages.")
        if request.method not in ("GET", "HEAD"):
            given = request.headers.get("X-Token") or request.form.get("token", "")
            if not secrets.compare_digest(given.encode(), token.encode()):
                _refuse(
                    "Nothing was changed: that page is not from this start of the workbench. "
                    "Go back, reload it and try again."
                )

    @app.after_request
    def restrict(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response


def _refuse(reason: str) -> None:
    """In plain text, since a page would hold the token."""
    abort(Response(reason, 403, mimetype="text/plain"))
