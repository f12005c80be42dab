"""Pinned files to a cache, from GitHub, from another server with its layout, or from a local folder."""

import hashlib
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from http import HTTPStatus
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import Request, url2pathname, urlopen

from lipidprop.datasets.manifest import PinnedFile
from lipidprop.errors import LipidpropError

GITHUB = "https://raw.githubusercontent.com"
# The pause before each attempt.
PAUSES_S = (0.0, 1.0, 4.0)
_TIMEOUT_S = 30
# MassBank has a file for each record. A few at a time hide the round trips, and do not burden the server.
_CONNECTIONS = 4
# After this many files in a row without any answer, the server counts as down and no file is retried.
_SILENT_FILES = 3
_WORTH_RETRYING = {HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS, *range(500, 600)}


@dataclass
class Downloader:
    """Files are at BASE/OWNER/NAME/COMMIT/PATH. In a folder, BASE/OWNER/NAME can also be a git clone."""

    base_address: str
    cache: Path
    _silent: int = 0
    _failed: dict[PinnedFile, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        address = urlsplit(self.base_address)
        self._folder: Path | None = None
        if address.scheme not in ("http", "https"):
            local = url2pathname(address.path) if address.scheme == "file" else self.base_address
            self._folder = Path(local).expanduser()
            if not self._folder.is_dir():
                raise LipidpropError(f"The base address {local} is neither a folder nor an http(s) address.")

    def get(self, file: PinnedFile) -> bytes:
        """The file's content, which has the manifest's checksum."""
        if file in self._failed:
            raise LipidpropError(self._failed[file])
        kept = self.cache / file.sha256
        if kept.is_file() and _checksum(content := kept.read_bytes()) == file.sha256:
            return content
        pieces = self.cache / f"{file.sha256}.part"
        try:
            content = self._verified(file, pieces)
        except LipidpropError as error:
            self._failed[file] = str(error)
            raise
        kept.write_bytes(content)
        shutil.rmtree(pieces)
        return content

    def _verified(self, file: PinnedFile, pieces: Path) -> bytes:
        # A transfer can spoil a file, so a server gets a second chance, from the first byte.
        for _ in range(1 if self._folder else 2):
            pieces.mkdir(parents=True, exist_ok=True)
            content = self._joined(file, pieces)
            if _checksum(content) == file.sha256:
                return content
            shutil.rmtree(pieces)
        raise LipidpropError(
            f"{file.name} has the checksum {_checksum(content)}, and the manifest says {file.sha256}"
        )

    def _joined(self, file: PinnedFile, pieces: Path) -> bytes:
        if folder := self._folder:
            return b"".join(_read_local(folder / file.repository, file.commit, path) for path in file.paths)
        base = f"{self.base_address.rstrip('/')}/{file.repository}/{file.commit}"
        addresses = [f"{base}/{quote(path)}" for path in file.paths]
        with ThreadPoolExecutor(_CONNECTIONS) as pool:
            return b"".join(
                pool.map(self._download, addresses, (pieces / str(n) for n in range(len(addresses))))
            )

    def _download(self, address: str, whole: Path) -> bytes:
        if whole.is_file():
            return whole.read_bytes()
        partial = whole.with_suffix(".part")
        for pause in PAUSES_S if self._silent < _SILENT_FILES else PAUSES_S[:1]:
            time.sleep(pause)
            try:
                _continue(address, partial)
            except HTTPError as error:
                self._silent, cause = 0, f"HTTP {error.code} {error.reason}"
                if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                    partial.unlink(missing_ok=True)
                elif error.code not in _WORTH_RETRYING:
                    break
            except (OSError, HTTPException) as error:
                cause = str(getattr(error, "reason", error))
            else:
                self._silent = 0
                return partial.replace(whole).read_bytes()
        self._silent += not cause.startswith("HTTP")
        raise LipidpropError(f"{address}: {cause}")


def _continue(address: str, partial: Path) -> None:
    """Download what `partial` still lacks."""
    have = partial.stat().st_size if partial.is_file() else 0
    request = Request(address, headers={"Range": f"bytes={have}-"} if have else {})
    with urlopen(request, timeout=_TIMEOUT_S) as response:
        # A server that knows no ranges sends the whole file again.
        with partial.open("ab" if response.status == HTTPStatus.PARTIAL_CONTENT else "wb") as stream:
            shutil.copyfileobj(response, stream)
        if response.length:
            raise IncompleteRead(b"", response.length)


def _read_local(repository: Path, commit: str, path: str) -> bytes:
    file = repository / commit / path
    if file.is_file():
        return file.read_bytes()
    for git_folder in (repository / ".git", repository):
        if (git_folder / "HEAD").is_file() and shutil.which("git"):
            command = ["git", f"--git-dir={git_folder}", "cat-file", "blob", f"{commit}:{path}"]
            done = subprocess.run(command, capture_output=True)
            if done.returncode:
                raise LipidpropError(f"the clone {repository} has no {path} at commit {commit[:8]}")
            return done.stdout
    raise LipidpropError(f"there is no file {file}")


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
