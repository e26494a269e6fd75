"""A national model of recent trends, which is this project's own."""
