"""The `islands` command as a script for `ray submit`, joined to the cluster whose head it is on.

ray submit CLUSTER.yaml deploy/submit.py -- solve PROBLEM --out DIR
"""

import os

from islands.__main__ import main

if __name__ == "__main__":
    os.environ.setdefault("RAY_ADDRESS", "auto")
    main()
