import hashlib
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import unquote

import pytest

from lipidprop import LipidpropError
from lipidprop.datasets import download
from lipidprop.datasets.download import Downloader
from lipidprop.datasets.manifest import PinnedFile

COMMIT, CONTENT = "c" * 40, b"name,rt\n" + b"PC 34:1,7.5\n" * 50


def pinned(path="RT (a=1) é.csv", content=CONTENT, commit=COMMIT, **options):
    return PinnedFile("lab/study", commit, path, hashlib.sha256(content).hexdigest(), **options)


@pytest.fixture
def server(monkeypatch):
    """A loopback server. It plays the `faults` in turn, and then serves its `files`."""
    monkeypatch.setattr(download, "PAUSES_S", (0, 0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    state = SimpleNamespace(files={pinned().path: CONTENT}, faults=[], requests=[], ranges=True)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            path = unquote(self.path).removeprefix(f"/lab/study/{COMMIT}/")
            state.requests.append((path, self.headers["Range"]))
            fault = state.faults.pop(0) if state.faults else None
            if fault == "silence":
                return
            if isinstance(fault, int) or path not in state.files:
                self.send_error(fault or 404)
                return
            start = int(self.headers.get("Range", "bytes=0-")[6:-1]) * state.ranges
            body = state.files[path][start:]
            self.send_response(206 if start else 200)
            self.send_header("Content-Length", len(body))
            self.end_headers()
            self.wfile.write({"cut": body[:100], "spoilt": body[::-1]}.get(fault, body))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        state.address = f"http://127.0.0.1:{httpd.server_port}/"
        yield state
        httpd.shutdown()


def test_a_file_is_downloaded_once_unless_the_cache_is_damaged(server, tmp_path):
    for _ in range(2):
        assert Downloader(server.address, tmp_path).get(pinned()) == CONTENT
    assert len(server.requests) == 1
    (kept,) = tmp_path.iterdir()
    kept.write_bytes(b"damaged")
    assert Downloader(server.address, tmp_path).get(pinned()) == CONTENT


@pytest.mark.parametrize("faults", [[503, 429], ["silence"], ["spoilt"], ["cut", 416]])
def test_a_passing_fault_is_retried(server, tmp_path, faults):
    server.faults += faults
    assert Downloader(server.address, tmp_path).get(pinned()) == CONTENT
    assert len(server.requests) == len(faults) + 1


@pytest.mark.parametrize("ranges", [True, False])
def test_a_later_run_goes_on_where_a_download_broke_off(server, tmp_path, ranges):
    server.faults, server.ranges = ["cut", 500, 500], ranges
    with pytest.raises(LipidpropError, match="HTTP 500"):
        Downloader(server.address, tmp_path).get(pinned())
    assert Downloader(server.address, tmp_path).get(pinned()) == CONTENT
    assert server.requests[3:] == [(pinned().path, "bytes=100-")]


def test_a_file_that_is_gone_is_asked_for_once(server, tmp_path):
    downloader = Downloader(server.address, tmp_path)
    for _ in range(2):
        with pytest.raises(LipidpropError, match="gone.csv: HTTP 404"):
            downloader.get(pinned("gone.csv"))
    assert len(server.requests) == 1


def test_a_server_that_never_answers_is_soon_no_longer_retried(server, tmp_path):
    server.faults += ["silence"] * 20
    downloader = Downloader(server.address, tmp_path)
    for number in range(5):
        with pytest.raises(LipidpropError):
            downloader.get(pinned(f"{number}.csv"))
    assert len(server.requests) == 3 * 3 + 2


def test_a_changed_file_is_refused_and_not_kept(server, tmp_path):
    with pytest.raises(LipidpropError, match=f"has the checksum {pinned().sha256}"):
        Downloader(server.address, tmp_path).get(pinned(content=b"other"))
    assert not list(tmp_path.iterdir())


def test_numbered_records_are_joined_and_only_the_missing_one_is_fetched_again(server, tmp_path):
    server.files = {"R01.txt": b"a", "R02.txt": b"b"}
    records = pinned("R{:02}.txt", b"abc", numbers="1-2 7")
    with pytest.raises(LipidpropError, match="R07.txt"):
        Downloader(server.address, tmp_path).get(records)
    server.files["R07.txt"] = b"c"
    assert Downloader(server.address, tmp_path).get(records) == b"abc"
    assert server.requests[3:] == [("R07.txt", None)]


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_clone_gives_a_file_that_was_deleted_later(tmp_path):
    clone = tmp_path / "lab" / "study"
    clone.mkdir(parents=True)

    def git(*words):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        return subprocess.check_output(["git", *identity, *words], cwd=clone, text=True).strip()

    (clone / "a.csv").write_bytes(CONTENT)
    git("init", "-q"), git("add", "."), git("commit", "-qm", "Add")
    commit = git("rev-parse", "HEAD")
    git("rm", "-q", "a.csv"), git("commit", "-qm", "Delete")
    downloader = Downloader(tmp_path.as_uri(), tmp_path / "cache")
    assert downloader.get(pinned("a.csv", commit=commit)) == CONTENT
    with pytest.raises(LipidpropError, match="has no b.csv at commit"):
        downloader.get(pinned("b.csv", b"", commit=commit))


def test_a_base_address_that_is_nowhere_is_refused(tmp_path):
    with pytest.raises(LipidpropError, match="neither a folder nor"):
        Downloader(str(tmp_path / "missing"), tmp_path)
