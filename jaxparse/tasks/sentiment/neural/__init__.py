"""The neural parser: the grammar's rules over an encoder's leaves."""
