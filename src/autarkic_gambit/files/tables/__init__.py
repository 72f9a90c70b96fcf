"""Tables, as people save them: reading and writing."""
