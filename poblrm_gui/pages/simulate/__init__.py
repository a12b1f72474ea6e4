"""The Simulate page, which shows how designs behave over many simulated trials."""
