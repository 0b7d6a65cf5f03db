"""The terms on which items are ordered: their own, or else their supplier's, or else the site's."""
