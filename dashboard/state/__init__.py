"""One visitor's workspace, how files get into it, and its links."""
