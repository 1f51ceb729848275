"""Users' files in; tables and pages out."""
