import pytest

import subtfr


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "table").write_bytes(content.encode() if isinstance(content, str) else content)
        return subtfr.read_regional(tmp_path / "table", **options)

    return read
