"""The methods of the manual's chapter 2, on arrays. Nothing here sees a file or a language."""
