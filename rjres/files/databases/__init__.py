"""Tables from a database, through SQLAlchemy."""
