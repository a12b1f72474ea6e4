"""What `import poblrm` offers. The engine and pandas are imported by the first call."""
