"""moto's S3 on loopback, behind a layer that counts requests, limits rights and can fail."""

import logging
import threading
import time
from contextlib import contextmanager

import boto3
from moto.server import create_backend_app
from werkzeug.serving import make_server
from werkzeug.wrappers import Request, Response

BUCKET = "bucket"
# Dummy credentials, and no reason for a client to ask any address but the server's.
ENVIRONMENT = {
    "AWS_ACCESS_KEY_ID": "dummy-id",
    "AWS_SECRET_ACCESS_KEY": "dummy-secret",
    "AWS_DEFAULT_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
    "NO_PROXY": "127.0.0.1",
}


class S3Server:
    def __init__(self):
        self._moto = create_backend_app("s3")
        self._server = make_server("127.0.0.1", 0, self._answer, threaded=True)
        self.endpoint = f"127.0.0.1:{self._server.server_port}"
        self.options = f"endpoint_override={self.endpoint}&scheme=http&region=us-east-1"
        self.reset()

    def reset(self):
        self.requests = []  # the method and path of each
        self.denied = []
        self.prefix = None  # if given, there are rights under it alone
        self.may_delete = True
        self.failing = None  # the position in `requests` of one that gets a 503
        self._down_until = 0.0

    def uri(self, key, user=""):
        return f"s3://{user}{BUCKET}/{key}?{self.options}"

    def go_down(self, seconds):
        """Answer every request with 503 for this long."""
        self._down_until = time.monotonic() + seconds

    def objects(self, prefix):
        """The size of each object, by its name after the prefix."""
        from moto.core import DEFAULT_ACCOUNT_ID
        from moto.s3.models import s3_backends

        keys = s3_backends[DEFAULT_ACCOUNT_ID]["aws"].get_bucket(BUCKET).keys
        names = (name for name in list(keys) if name.startswith(prefix) and name[-1] != "/")
        return {name.removeprefix(prefix): keys[name].size for name in names}

    @contextmanager
    def running(self):
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        try:
            boto3.client("s3", endpoint_url=f"http://{self.endpoint}").create_bucket(Bucket=BUCKET)
            yield self
        finally:
            self._server.shutdown()

    def _answer(self, environ, start_response):
        request = Request(environ)
        self.requests.append((request.method, request.path))
        if time.monotonic() < self._down_until or len(self.requests) - 1 == self.failing:
            answer = _error(request, 503, "SlowDown")
        elif not self._allows(request):
            self.denied.append(self.requests[-1])
            answer = _error(request, 403, "AccessDenied")
        else:
            answer = Response.from_app(self._moto, environ, buffered=True)
            # As S3 does, for those who may not list the whole bucket.
            if self.prefix and answer.status_code == 404:
                answer = _error(request, 403, "AccessDenied")
        return answer(environ, start_response)

    def _allows(self, request):
        if not self.may_delete and (request.method == "DELETE" or "delete" in request.args):
            return False
        if self.prefix is None:
            return True
        if key := request.path.removeprefix(f"/{BUCKET}").removeprefix("/"):
            return key.startswith(self.prefix)
        return request.method == "GET" and request.args.get("prefix", "").startswith(self.prefix)


def _error(request, status, code):
    request.get_data()
    body = f"<Error><Code>{code}</Code><Message>{code}</Message></Error>"
    return Response(body, status, mimetype="application/xml")
