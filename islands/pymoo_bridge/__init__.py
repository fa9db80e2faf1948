"""Any pymoo problem on the islands, and any team problem in pymoo.

`search`, `subject`, `layout` and `shipping` do not import pymoo, so a run opens without it.
"""
