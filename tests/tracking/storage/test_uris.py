from pathlib import Path

import pytest

from tracking.storage.errors import NotARun
from tracking.storage.folder import RunFolder
from tracking.storage.locations import shown
from tracking.storage.uris import Uri

AZURE = "abfs://runs@account.dfs.core.windows.net/a"


@pytest.mark.parametrize(
    "location",
    [
        "s3://bucket/a?endpoint_override=localhost%3A9000&scheme=http&region=eu-west-1",
        "s3://bucket/ann@example.org/12:00@home",
        "gs://anonymous@bucket/a?impersonate_service_account=me@example.org",
        f"{AZURE}?credential_kind=cli",
        "hdfs://ann@host:8020/a@b?user=ann",
        "hdfs://host:8020/a@b",
        "file:///home/ann@example.org/run",
        "runs/who?@where",
    ],
)
def test_a_location_without_credentials_is_shown_as_it_was_given(location):
    assert shown(location) == location


@pytest.mark.parametrize(
    ("given", "public"),
    [
        ("s3://id:hush@bucket/a@b?region=r", "s3://bucket/a@b?region=r"),
        ("s3://id:hu/s?h@bucket/a@b?region=r", "s3://bucket/a@b?region=r"),
        ("s3://id:12/hush@bucket/a", "s3://bucket/a"),
        ("s3://id:hu@sh@bucket/a", "s3://bucket/a"),
        ("s3://b/a?access_key=i&region=r&secret_key=hush&session_token=t", "s3://b/a?region=r"),
        ("s3://b/a?AWSAccessKeyId=i&X-Amz-Signature=hush&X-Amz-Credential=c", "s3://b/a"),
        ("s3://b?endpoint_override=http://i:hush@h:1", "s3://b?endpoint_override=http://h:1"),
        ("s3://b?endpoint_override=i%3Ahush%40h%3A1", "s3://b?endpoint_override=h:1"),
        ("abfs://runs:hu/sh@account.dfs.core.windows.net/a", AZURE),
        (f"{AZURE}?tenant_id=t&client_id=c&client_secret=hush", AZURE),
        (f"{AZURE}?sv=1&sp=rw&se=2&sig=hush&enable_tls=true", f"{AZURE}?enable_tls=true"),
    ],
)
def test_credentials_alone_are_left_out(given, public):
    assert shown(given) == public
    assert (
        Uri.parse(given).hide_credentials(f"Cannot parse '{given}'") == f"Cannot parse '{public}'"
    )


def test_a_file_s_name_comes_before_the_options():
    file = Uri.parse("s3://bucket/a/?endpoint_override=http://h/s3").child("my teams.csv")
    assert str(file) == "s3://bucket/a/my%20teams.csv?endpoint_override=http://h/s3"
    folder, name = file.split()
    assert (str(folder), name) == ("s3://bucket/a?endpoint_override=http://h/s3", "my teams.csv")


def test_a_file_uri_stands_for_its_path(tmp_path):
    folder, name = RunFolder.holding((tmp_path / "my runs" / "é.csv").as_uri())
    assert (folder.location, name) == (str(tmp_path / "my runs"), "é.csv")


@pytest.mark.parametrize(
    ("location", "cause"),
    [("nosuch://id:hu/sh@bucket/a", "%2F"), (Path("s3://id:hush@bucket/a"), "as a string")],
)
def test_a_uri_that_would_be_misread_is_refused(location, cause):
    with pytest.raises(NotARun, match=cause) as caught:
        RunFolder(location)
    assert "://bucket/a" in str(caught.value)
