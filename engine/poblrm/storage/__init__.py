"""Project files, saved safely, and their recovery copies."""
