"""What every other part rests on: recordings, settings, results, cautions and the cache."""
