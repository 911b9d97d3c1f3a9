"""The one path for sampling: seeded chunks, threads or a cluster, checkpoints, and intervals."""
