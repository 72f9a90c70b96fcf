"""The autarkic command: one thin module for each subcommand."""
