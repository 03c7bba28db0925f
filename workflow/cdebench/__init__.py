"""The benchmark: settings, datasets, tasks, caching and reports."""
