"""The formats that MNE reads, with what it gets wrong or leaves unsaid put right."""
