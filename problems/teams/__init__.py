"""The teams to fill: seats, pools, quotas, earlier teams, and whether all seats can be filled."""
