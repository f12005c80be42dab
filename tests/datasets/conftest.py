import hashlib
import json

import pytest

COMMIT = "c" * 40


@pytest.fixture
def publish(tmp_path):
    """Put a made-up file into the folder `copies`, and add its entry to `manifest.toml`."""

    def add(table, content, keys='columns = { name = "name", rt_min = "rt" }', path=None):
        content, path = content.encode() if isinstance(content, str) else content, path or f"{table}.csv"
        file = tmp_path / "copies" / "lab" / "study" / COMMIT / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
        with (tmp_path / "manifest.toml").open("a", encoding="utf-8") as manifest:
            manifest.write(
                f'["{table}"]\nlab = "A lab"\nlicence = "CC0"\nrepository = "lab/study"\ncommit = "{COMMIT}"\n'
                f'files = [{{ path = {json.dumps(path)}, sha256 = "{hashlib.sha256(content).hexdigest()}" }}]\n'
                f"{keys}\n"
            )
        return file

    return add


@pytest.fixture
def rebuild(tmp_path):
    import lipidprop

    def run(base_address=tmp_path / "copies", **options):
        result = lipidprop.rebuild_data(
            tmp_path / "out", base_address=base_address, manifest=tmp_path / "manifest.toml", **options
        )
        return result.set_index("table")

    return run
