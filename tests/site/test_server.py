"""What stands between a socket and the site."""

import http.client
import json
import subprocess
import sys
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from waitress.buffers import OverflowableBuffer

from schedule_auction.errors import InputError
from tests.site.parties import X_1, Hall
from webui import config
from webui.forwarded import TrustedProxies
from webui.server import serving

MEGABYTE = b" " * 2**20


@pytest.mark.parametrize(
    ("trusted", "peer", "header", "client"),
    [
        (None, "127.0.0.1", "192.0.2.7", "127.0.0.1"),
        ("127.0.0.1", "127.0.0.1", "198.51.100.1, 192.0.2.7", "192.0.2.7"),
        ("127.0.0.1", "::ffff:127.0.0.1", "::ffff:192.0.2.7", "192.0.2.7"),
        ("localhost", "127.0.0.1", "192.0.2.7:4711", "192.0.2.7"),
        ("::1, 10.0.0.5/8", "10.9.8.7", "[2001:db8::1]:443", "2001:db8::1"),
        ("::ffff:10.0.0.0/104", "10.9.8.7", "2001:db8::1", "2001:db8::1"),
        ("10.0.0.0/8", "::ffff:192.0.2.9", "192.0.2.7", "192.0.2.9"),
        ("*", "::1", "192.0.2.7", "192.0.2.7"),
        ("*", "::1", "unknown", "::1"),
    ],
)
def test_only_a_trusted_proxy_names_the_client(trusted, peer, header, client):
    assert TrustedProxies(trusted).client(peer, header) == client


@pytest.mark.parametrize("given", ["10.0.0.0/33", "10.0.0", "127.0.0.1,", "a..b"])
def test_a_proxy_that_could_match_nothing_is_refused(given):
    with pytest.raises(InputError, match="--trusted-proxy"):
        TrustedProxies(given)


@pytest.fixture
def post(harness):
    with serving(harness.app, "127.0.0.1", 0, "127.0.0.0/8") as url:

        def send(path, body, **headers):
            with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)) as client:
                client.request("POST", path, body, headers)
                answer = client.getresponse()
                return answer.status, json.loads(answer.read())

        yield send


def test_a_body_past_its_senders_limit_is_refused_and_not_stored(harness, post, monkeypatch):
    stored, append = [], OverflowableBuffer.append
    monkeypatch.setattr(
        OverflowableBuffer,
        "append",
        lambda self, data: stored.append(len(data)) or append(self, data),
    )
    path, x = "/api/v1/auctions/1/table/check", {"Authorization": f"Bearer {Hall(harness).x.token}"}
    announced = {"Content-Length": str(100 * 2**20)}
    assert post(path, b"", **announced)[0] == 401
    assert post(path, b"", Expect="100-continue", **announced)[0] == 401
    assert post(path, 20 * MEGABYTE, Authorization="Bearer wrong")[0] == 401
    assert post(path, iter(20 * [MEGABYTE]))[0] == 401
    status, answer = post(path, 20 * MEGABYTE, **x)
    assert (status, answer["message"]) == (413, "what was sent is larger than the limit of 16 MB")
    assert sum(stored) < 2 * config.MAX_FORM_BYTES
    assert post(path, b'{"table": []}' + MEGABYTE, **x)[0] == 200


def test_the_log_has_the_forwarded_address(post, caplog):
    caplog.set_level("INFO", "webui")
    post("/api/v1/auctions/1/table", b"", **{"X-Forwarded-For": "::ffff:192.0.2.7"})
    assert [r.facts["address"] for r in caplog.records if r.msg == "request"] == ["192.0.2.7"]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on open files")
def test_connections_fit_in_the_open_files_which_are_raised_if_they_may_be():
    code = """
from resource import *
from webui.server import _connection_limit
for hard in (2048, 1024):
    setrlimit(RLIMIT_NOFILE, (1024, hard))
    print(_connection_limit(), getrlimit(RLIMIT_NOFILE)[0])
"""
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert said.stdout.split() == ["1000", "2048", "724", "1024"]


def test_a_batch_of_probes_that_the_rate_refuses_costs_nothing(harness, monkeypatch):
    monkeypatch.setattr(config, "PROBES", "5 per hour")
    x = Hall(harness).to_stage_2().x
    answers = [x.post("/prices", packages=[{"slots": X_1}] * count) for count in (3, 3, 2, 1)]
    assert [answer.status_code for answer in answers] == [200, 429, 200, 429]
