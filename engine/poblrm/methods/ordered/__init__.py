"""What the methods with orderings and a skeleton share."""
