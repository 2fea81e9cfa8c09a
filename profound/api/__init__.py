"""The implementation of the public API. Import it from `profound` itself."""
