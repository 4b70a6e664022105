import pytest

import wbcore as wb


@pytest.fixture
def read(tmp_path):
    """``wb.read`` on a file with the given text or bytes."""

    def save_and_read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return wb.read(path, **options)

    return save_and_read
