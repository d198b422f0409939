//! The `stepconform` command.

fn main() {}
