"""What pages are made of: controls from settings, charts, tables, cautions and Share."""
