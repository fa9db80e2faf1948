"""The pages of the manual, and the blocks of code and the commands on them."""

import re
import shlex
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for pattern in ("README.md", "docs/*.md", "examples/*.md", "benchmarks/*.md")
    for path in sorted(ROOT.glob(pattern))
}
_BLOCK = re.compile(r"(?ms)^ *```(\w*)\n(.*?)^ *```$")


def prose(page):
    """The page without its blocks of code."""
    return _BLOCK.sub("", PAGES[page])


def blocks(page, *languages):
    """The language and the text of each block of code in one of these languages, in order."""
    found = _BLOCK.findall(PAGES[page])
    return [(language, textwrap.dedent(text)) for language, text in found if language in languages]


def commands(text):
    """The arguments of each `islands` command in a block of shell code."""
    lines = text.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("islands ")]
