"""The command as a process: what a new server does at once, and how it ends."""

import re
import signal

from tests.islands.commands import finish, launch
from tests.islands.serve.serving import SURVEY, Client, members


def test_teams_can_be_formed_while_the_kernels_load_and_ctrl_c_ends_a_search_quietly(here):
    process = launch("serve", SURVEY, "--no-browser")
    try:
        port, token = re.search(r":(\d+)/\?token=(\S+)", process.stdout.readline()).groups()
        page = Client(int(port), token)
        teams = members(page.form())
        page.act("form", thorough=True)
    finally:
        process.send_signal(signal.SIGINT)
    assert finish(process, 130).out == ""
    assert (sum(map(len, teams)), (here / "run" / "teams.xlsx").is_file()) == (30, True)
