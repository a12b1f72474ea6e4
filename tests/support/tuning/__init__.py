"""Small projects and a loopback cluster for the tests of tuning."""
