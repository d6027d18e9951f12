"""The methods, and the one loop that drives them. They see no file, name or terminal."""
