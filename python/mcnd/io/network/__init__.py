"""From the four tables to an instance's arrays."""
