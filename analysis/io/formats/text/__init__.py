"""Text and sheets: bytes to lines, lines to cells, cells to tables or to columns of samples."""
