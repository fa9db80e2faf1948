"""The teams to fill: seats, pools, quotas and earlier teams."""
