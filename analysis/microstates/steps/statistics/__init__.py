"""From each recording's measures to what holds across subjects."""
