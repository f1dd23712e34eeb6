"""Results as text, tables, pages and drawings."""
