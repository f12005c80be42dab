"""Names in any dialect to lipids."""
