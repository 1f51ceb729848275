"""The model file: named parts, versions, migrations and atomic writes."""
