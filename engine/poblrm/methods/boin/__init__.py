"""The Bayesian optimal interval design for combinations (Lin and Yin, 2017)."""
