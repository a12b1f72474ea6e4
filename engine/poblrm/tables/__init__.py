"""Users' tables, read from and written to CSV and XLSX."""
