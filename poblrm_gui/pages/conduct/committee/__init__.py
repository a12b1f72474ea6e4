"""The committee's decision, which may depart from the advice: its dialog, and its notice."""
