"""Self-contained HTML pages for a calculation package."""
