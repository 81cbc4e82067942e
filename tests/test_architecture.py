"""Imports point one way, by the table in docs/architecture.md. Linters do not read `cimport`."""

import re
from collections import Counter, defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parent.parent
IMPORT = re.compile(
    r"^\s*(?:from (pbo[\w.]*) c?import (\([^)]*\)|.*)|c?import (pbo[\w.]*))", re.MULTILINE
)
CLASS = re.compile(r"^(?:cdef )?(?:class|struct|enum) ([A-Z]\w*)", re.MULTILINE)


def module_of(path):
    parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"]
    return ".".join(parts if parts[0] == "pbo" else ["pbo", *parts])


FILES = [
    path
    for folder in ("pbo", "lp", "cuts")
    for path in (ROOT / folder).rglob("*")
    if path.suffix in (".py", ".pyx", ".pxd", ".pxi")
]
MODULES = set(map(module_of, FILES))


def imports():
    found = defaultdict(set)
    for path in FILES:
        for package, names, module in IMPORT.findall(path.read_text(encoding="utf-8")):
            inner = {f"{package}.{name}" for name in re.findall(r"\w+", names)} & MODULES
            found[module_of(path)] |= (inner or {package or module}) - {module_of(path)}
    return found


def layers():
    """The row of the table that each module is in."""
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    table = text.partition("| Folder | Job |")[2].partition("\n\n")[0]
    entries = [
        (name, number)
        for number, line in enumerate(table.splitlines())
        for name in re.findall(r"`(.+?)`", line.partition(" | ")[0])
    ]
    rows = {}
    for name, number in sorted(entries):  # a folder comes before what is in it
        assert (ROOT / name).exists(), name
        rows |= {module_of(p): number for p in FILES if p.is_relative_to(ROOT / name)}
    return rows


def test_imports_point_down_the_table():
    rows, found = layers(), imports()
    assert set(rows) == MODULES
    assert "pbo.core.row" in found["pbo.kernel.solver"]
    assert [(a, b) for a in found for b in found[a] if rows[b] < rows[a]] == []


def test_the_techniques_are_known_only_where_they_are_listed():
    found = imports()

    def users(prefix):
        inside = {module for module in MODULES if module.startswith(prefix)}
        return {module for module in MODULES - inside if found[module] & inside}

    assert users("pbo.search.cdcl") == {"pbo.search.portfolio"}
    assert users("pbo.search.heuristics") == {"pbo.search.portfolio"}
    interface = {"pbo.search.heuristics", "pbo.search.heuristics.heuristic"}
    assert {m for m in found["pbo.search.portfolio"] if "heuristics" in m} == interface


def test_a_source_is_compiled_into_one_extension_that_may_import_it():
    rows, owners = layers(), defaultdict(list)
    extensions = [path for path in FILES if path.suffix == ".pyx"]
    for path in extensions:
        for name in re.findall(r'^include "(.+)"', path.read_text("utf-8"), re.MULTILINE):
            owners[path.parent / name].append(path)
            assert rows[module_of(path.parent / name)] >= rows[module_of(path)]
    assert all(len(owners[path]) == 1 for path in FILES if path.suffix == ".pxi")
    assert len(extensions) < 40


def test_no_folder_is_crowded():
    modules = {path.with_suffix("") for path in FILES}
    assert max(Counter(path.parent for path in modules).values()) <= 18


def test_only_the_public_face_lies_loose():
    loose = {path.stem for path in FILES if path.parent == ROOT / "pbo"}
    assert loose == {"__init__", "__main__", "api", "errors", "options", "result"}


def test_no_two_classes_share_a_name():
    homes = defaultdict(set)
    for path in FILES:
        for name in re.findall(CLASS, path.read_text("utf-8")):
            homes[name].add(module_of(path))
    assert len(homes) > 100
    assert {name: found for name, found in homes.items() if len(found) > 1} == {}


def test_imports_have_no_cycle():
    assert len(list(TopologicalSorter(imports()).static_order())) > 100


def test_one_file_each_knows_highs_and_dask_queues():
    def users(pattern):
        return {module_of(path) for path in FILES if re.search(pattern, path.read_text("utf-8"))}

    assert users(r"import highspy|from highspy") == {"pbo.lp.highs"}
    assert users(r"from distributed import .*Queue") == {"pbo.parallel.cluster"}
