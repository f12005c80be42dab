"""Users' tables and other programs' exports, read into one form."""
