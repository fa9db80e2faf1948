"""The source stays easy to find one's way in: folders are small, and a class's name is unique."""

import ast
from collections import Counter, defaultdict
from pathlib import Path

from islands.packages import PACKAGES

ROOT = Path(__file__).parents[1]
SOURCES = [file for package in PACKAGES for file in sorted((ROOT / package).rglob("*.py"))]
MOST_FILES = 18


def test_no_folder_has_too_many_source_files():
    counts = Counter(str(file.parent.relative_to(ROOT)) for file in SOURCES)
    assert set(PACKAGES) <= set(counts)
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}


def test_no_two_public_classes_share_a_name():
    files = defaultdict(list)
    for file in SOURCES:
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                files[node.name].append(str(file.relative_to(ROOT)))
    assert {name: found for name, found in files.items() if len(found) > 1} == {}
