"""Meeting and design reports. `commands` is the way in."""
