"""Locations that are URIs: taking them apart, and showing them without their credentials."""

import re
from dataclasses import dataclass, replace
from typing import Self
from urllib.parse import quote, unquote

_SCHEME = re.compile(r"([A-Za-z][\w+.-]+)://")
_USER = re.compile(r"([^/?]*)@")
# A password may hold a slash that nobody escaped. Digits after the colon are a port instead.
_USER_WITH_SLASH = r"([^/?:@]*:{unless}[^@]*(?:@[^/?@]*)*)@"
# Here the name before the @ is no credential: it is a container, an account or "anonymous".
_KEEP_USER_NAME = ("abfs", "abfss", "gs", "gcs", "hdfs", "viewfs")
_SECRET_OPTION = re.compile(
    r"secret|passw|token|signature|credentials?$|(^|[_-]|access|account|api)key([_-]?id)?$|^sig$",
    re.IGNORECASE,
)
# The other parts of an Azure credential, which are refused without its secret part.
_GOES_WITH = {
    "sig": re.compile(r"s(v|s|r|rt|p|t|e|i|ip|pr|dd|es|k[a-z]+|[auc]o?id)"),
    "client_secret": re.compile(r"tenant_id|client_id"),
}


def is_uri(location: object) -> bool:
    """Whether the location is text that begins with `scheme://`."""
    return isinstance(location, str) and bool(_SCHEME.match(location))


@dataclass(frozen=True)
class Uri:
    """`scheme://user@path?options`, each part as it was typed."""

    scheme: str
    user: str  # with the password, if there is one
    path: str  # from the bucket or host on
    options: tuple[str, ...]  # each is NAME=VALUE

    @classmethod
    def parse(cls, text: str) -> Self:
        """Split a URI. Unlike `urlsplit`, this finds a password that holds a `/`, `?` or `#`."""
        scheme, _, rest = text.partition("://")
        unless_port = "" if scheme == "s3" else r"(?!\d+(?:[/?]|$))"
        user = _USER.match(rest) or re.match(_USER_WITH_SLASH.format(unless=unless_port), rest)
        path, _, query = rest[user.end() if user else 0 :].partition("?")
        return cls(scheme, user[1] if user else "", path, tuple(filter(None, query.split("&"))))

    def __str__(self) -> str:
        user = self.user and f"{self.user}@"
        query = "&".join(self.options)
        return f"{self.scheme}://{user}{self.path}{query and '?'}{query}"

    def option(self, name: str) -> str | None:
        """The value of an option in the query, or None if it is not given."""
        pairs = (option.partition("=") for option in self.options)
        return next((unquote(value) for given, _, value in pairs if given == name), None)

    def child(self, name: str) -> Self:
        """The URI of a file in this folder, with the same options."""
        return replace(self, path=f"{self.path.removesuffix('/')}/{quote(name)}")

    def split(self) -> tuple[Self, str]:
        """The URI of the folder that holds this file, and the file's name."""
        folder, slash, name = self.path.rpartition("/")
        return (replace(self, path=folder or "/"), unquote(name)) if slash else (self, "")

    def escaped(self) -> Self:
        """With the spaces and accents in its path escaped, as pyarrow requires."""
        return replace(self, path=quote(self.path, safe="/%:@!$&'()*+,;=#[]"))

    def without_credentials(self) -> Self:
        """The URI without secrets. What locates the files stays, such as endpoint and region."""
        user = self.user.partition(":")[0] if self.scheme in _KEEP_USER_NAME else ""
        kept = (option for option in self.options if not self._is_credential(option))
        return replace(self, user=user, options=tuple(map(_without_user, kept)))

    def hide_credentials(self, message: str) -> str:
        """Remove this URI's secrets from a library's message, which may quote them."""
        public = self.without_credentials()
        for whole in (self, self.escaped()):
            message = message.replace(str(whole), str(public))
        dropped = [each.partition("=")[2] for each in self.options if each not in public.options]
        for secret in (self.user.partition(":")[2], *dropped):
            if len(secret) > 3:  # A shorter one would also match parts of ordinary words.
                message = message.replace(secret, "***").replace(unquote(secret), "***")
        return message

    def _is_credential(self, option: str) -> bool:
        name = unquote(option.partition("=")[0])
        return bool(_SECRET_OPTION.search(name)) or any(
            self.option(secret) and parts.fullmatch(name) for secret, parts in _GOES_WITH.items()
        )


def _without_user(option: str) -> str:
    """The option without any user and password in its value, which may be a proxy's address."""
    name, _, value = option.partition("=")
    address = re.fullmatch(r"(\w+://)?(?(1).*|[^/@]*:.*)@(.*)", unquote(value))
    return f"{name}={quote((address[1] or '') + address[2], safe=':/')}" if address else option
