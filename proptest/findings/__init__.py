"""A report's data. An audit fills it in, and `proptest.reports` sets it in each form."""
