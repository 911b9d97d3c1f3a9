"""The one path for sampling: seeded chunks, worker threads, and intervals."""
