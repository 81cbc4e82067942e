from random import Random

import pytest
from models import market_split

from pbo.cli import main


@pytest.fixture
def hard(tmp_path):
    """A file that has solutions at once, and no proof for hours."""
    path = tmp_path / "hard.opb"
    path.write_text(market_split(Random(0), 7, 60))
    return path


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder: (exit status, output, errors)."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        with pytest.raises(SystemExit) as caught:
            main([str(word) for word in words])
        return caught.value.code, *capsys.readouterr()

    return run
