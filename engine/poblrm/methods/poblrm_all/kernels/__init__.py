"""The compiled sums over the orderings and the quadrature nodes."""
