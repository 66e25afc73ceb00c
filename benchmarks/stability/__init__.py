"""How little layouts move and how well they read: `python -m benchmarks.stability`."""
