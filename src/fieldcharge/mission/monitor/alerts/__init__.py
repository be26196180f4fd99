"""Alerts: the conditions that need a person. `docs/alerts.md` lists them."""
