"""The trial's record in the window: its log, its warnings and reasons for amendments."""
