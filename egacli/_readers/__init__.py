"""Files to Problems. Importing this package alone loads no numerical library."""
