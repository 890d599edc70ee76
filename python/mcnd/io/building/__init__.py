"""Makes lanes, direct prices and one period's demand from sites, rate cards and a history."""
