"""Says what the results mean, in words, tables and charts. It works from results.json alone."""
