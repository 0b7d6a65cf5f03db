"""An item's plan: its stock on the days ahead, and all that is read from it."""
