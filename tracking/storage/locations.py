"""A location is a path or a URI, as the user gave it. This module tells which, and shows it."""

import os
import re
from pathlib import Path

from tracking.storage.errors import NotARun
from tracking.storage.uris import Uri, is_uri


def shown(location: str | Path) -> str:
    """A path or URI as messages give it: whole, except for credentials."""
    text = os.fspath(location)
    return str(Uri.parse(text).without_credentials()) if is_uri(text) else text


def local_path(location: str | Path) -> Path | None:
    """The path that a location stands for; None if it is the URI of something remote."""
    text = os.fspath(location)
    if text.startswith("file://"):
        from urllib.request import url2pathname

        return Path(url2pathname(re.sub(r"^file://(localhost(?=/))?", "", text)))
    if cut := re.match(r"(s3|gc?s|abfss?|hdfs):/(?!/)", text):
        raise NotARun(
            f"{shown(text.replace(':/', '://', 1))} was given with one slash after {cut[1]}:. "
            "A URI needs two. In Python, give it as a string, since a Path drops one."
        )
    return None if is_uri(text) else Path(text)
