"""A --scheduler that cannot be used gets one sentence. Every address is a port of the test's own."""

import socket
import threading
from contextlib import suppress

import pytest
from chirplab.engine.workers import cluster

dask = pytest.importorskip("dask")
pytest.importorskip("distributed")


@pytest.fixture
def own_socket(monkeypatch):
    """Bound but not listening, so that it refuses whatever connects."""
    monkeypatch.setattr(cluster, "_ANSWER_SECONDS", 0.2)
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield bound


@pytest.fixture
def refusal(chirplab, own_socket):
    def of(address):
        typed = address.format(port=own_socket.getsockname()[1])
        result = chirplab(f"map --points 2 --scheduler '{typed}'")
        (sentence,) = result.stderr.splitlines()
        assert result.exit_code == 2
        return sentence

    return of


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("tls://127.0.0.1:{port}", "needs TLS certificates"),
        ("http://127.0.0.1:{port}/status", "no protocol 'http'"),
        ("://127.0.0.1:{port}", "no protocol ''"),
        ("tcp://tcp://127.0.0.1:{port}", "no protocol 'tcp://tcp'"),
        ("tcp:/127.0.0.1:{port}", "is not a host and a port"),
        ("tcp://127.0.0.1", "is not a host and a port"),
        ("tcp://127.0.0.1:", "is not a host and a port"),
        ("tcp://127.0.0.1:port", "is not a host and a port"),
        ("tcp://127.0.0.1:0", "is not a host and a port"),
        ("tcp://127.0.0.1:99999", "is not a host and a port"),
        ("tcp://:{port}", "is not a host and a port"),
        ("tcp://[127.0.0.1:{port}", "is not a host and a port"),
        ("tcp://127.0.0.1 {port}", "is not a host and a port"),
        ("scheduler.json", "is not a host and a port"),
        (" ", "is not a host and a port"),
        ("tcp://127.0.0.1:{port}", "No Dask scheduler answers"),
        (" 127.0.0.1:{port} ", "No Dask scheduler answers"),
        ("tcp://127.0.0.1:{port}/status", "127.0.0.1"),
        ("inproc://127.0.0.1:{port}", "127.0.0.1"),
        ("ucx://127.0.0.1:{port}", "ucx"),
        ("ws://127.0.0.1:{port}", "127.0.0.1"),
        ("wss://127.0.0.1:{port}", "127.0.0.1"),
    ],
)
def test_an_address_that_cannot_be_used(refusal, address, words):
    assert words in refusal(address)


@pytest.mark.parametrize("file", ["missing.pem", "signal.txt"])
def test_tls_certificates_that_cannot_be_read(refusal, file):
    with dask.config.set({f"distributed.comm.tls.{key}": file for key in ("ca-file", "client.cert")}):
        assert "cannot use its TLS certificates" in refusal("tls://127.0.0.1:{port}")


def test_a_plain_address_where_dask_requires_encryption(refusal, monkeypatch):
    # Dask refuses as soon as its client has started, which a busy machine delays past the fixture's limit.
    monkeypatch.setattr(cluster, "_ANSWER_SECONDS", 10.0)
    with dask.config.set({"distributed.comm.require-encryption": True}):
        assert "encryption required" in refusal("tcp://127.0.0.1:{port}")


@pytest.mark.parametrize("reply", [b"", b"HTTP/1.1 400 Bad Request\r\n\r\n"], ids=["silent", "a dashboard"])
def test_a_port_that_is_not_a_schedulers(refusal, own_socket, reply):
    own_socket.listen()
    own_socket.settimeout(30)

    def answer():
        with suppress(OSError), own_socket.accept()[0] as peer:
            peer.sendall(reply)
            while peer.recv(4096):
                pass

    threading.Thread(target=answer, daemon=True).start()
    assert "127.0.0.1" in refusal("tcp://127.0.0.1:{port}")
