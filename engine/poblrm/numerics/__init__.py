"""General numerics: compiling, the vector type, elementary functions and quadrature."""
