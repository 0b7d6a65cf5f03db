"""Checks that a reading accounts for all the rows. They go by what the cells hold."""
