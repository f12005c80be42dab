"""The web page. It calls nothing but the public API."""
