//! The `selfopt` command.
