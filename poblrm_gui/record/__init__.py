"""Keeps the trial's record safe on disk, and shows its log.

- `opening` reads a project, and `persistence` looks after it from then on. It does so with a
  `claim` on the file, and an `autosave` that writes a recovery copy.
- `copies` finds the recovery copies that were left behind.
- `questions` words all that the user is asked before work could be lost.
- `view` shows the log, with the `details` of each entry.
"""
