from click.testing import CliRunner

import tables

REPORT = """## A

| name | x |
| --- | --: |
| one | 1 |

## B

| name | y |
| --- | --: |
| one | 2 |
"""
PAGE = """# Old

```sh
cat SUITE/report.md  # A, B
```

| stale |
| --- |

Text.

# Other

```sh
false
```

| kept |
| --- |
"""


def test_a_table_is_written_from_its_command(tmp_path):
    (tmp_path / "report.md").write_text(REPORT)
    (page := tmp_path / "page.md").write_text(PAGE)
    assert not CliRunner().invoke(tables.main, [str(tmp_path), "Old", f"--page={page}"]).exit_code
    new = "| name |   x | b, y |\n| ---- | --: | ---: |\n| one  |   1 |    2 |\n"
    assert page.read_text() == PAGE.replace("| stale |\n| --- |\n", new)
