//! The `abstract-tests/` folder, embedded so that an installed binary needs no files beside it.

use include_dir::{Dir, include_dir};

pub(crate) static ABSTRACT_TESTS: Dir<'static> = include_dir!("$CARGO_MANIFEST_DIR/abstract-tests");
