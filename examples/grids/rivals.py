"""The algorithms that pymoo-algorithms.toml compares."""

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA

small = NSGA2(pop_size=12)
large = NSGA2(pop_size=40)
sms = SMSEMOA(pop_size=40)
