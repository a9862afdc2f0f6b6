//! The `selfopt` command.

fn main() {}
