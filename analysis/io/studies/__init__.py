"""Many files: study tables, designs from names, uploads and public data."""
