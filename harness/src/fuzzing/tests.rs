//! Replays `corpora/`, and tries the targets that take choices on a few seeds.

use std::path::Path;

use crate::seeded::for_each_seed;

/// The version of the layout that `corpora/README.md` describes.
const CORPUS_FORMAT: &str = "1";

/// The published crate has no corpora, so there these tests are ignored.
macro_rules! replay {
    ($($target:ident),*) => {$(
        #[test]
        #[cfg_attr(no_corpora, ignore = "corpora/ is not part of the published crate")]
        fn $target() {
            replay(stringify!($target), super::$target);
        }
    )*};
}

replay!(express, part21, paths, evaluators, mutants, mappings, selects, products, assemblies);

fn replay(name: &str, target: fn(&[u8])) {
    let corpora = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpora");
    let format = std::fs::read_to_string(corpora.join("FORMAT")).unwrap();
    assert_eq!(format.trim(), CORPUS_FORMAT, "the corpora are of another format than this release reads");
    let files: Vec<_> = std::fs::read_dir(corpora.join(name)).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    for file in files {
        println!("{}", file.display());
        target(&std::fs::read(file).unwrap());
    }
}

#[test]
fn the_evaluators_agree_on_arbitrary_rules() {
    for_each_seed(40, |choices| choices.bytes(1024).map(super::evaluators));
}
