"""Peak areas that another step has already named."""
