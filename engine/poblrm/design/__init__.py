"""What a project holds, as frozen and validated values."""
