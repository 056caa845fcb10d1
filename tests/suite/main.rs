//! End-to-end tests of the `tercet` command.
