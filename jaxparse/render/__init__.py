"""Trees and records for terminals, pages and tables."""
