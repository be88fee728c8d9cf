"""From bytes to what the file says, with a file for each format. Nothing here interprets."""
