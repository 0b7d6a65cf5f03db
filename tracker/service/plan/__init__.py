"""Drawing up each stocked item's plan, storing it, and the alerts that are read from it."""
