"""Made-up listings for the tests of importing."""
