"""What a table of surveys needs beyond any other: its errors, its samples and its old regions."""
