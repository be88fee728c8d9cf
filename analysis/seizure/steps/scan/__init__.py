"""The search for seizures without labels: each recording against its own background."""
