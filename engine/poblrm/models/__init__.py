"""Dose-toxicity models: counts in, estimates out."""
