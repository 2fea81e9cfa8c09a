"""The methods, on arrays. Nothing here sees a file or a language."""
