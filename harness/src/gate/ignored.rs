//! The names that `--ignore` and the project's settings give.

use std::collections::BTreeSet;

use crate::text::nearest;

pub(crate) struct IgnoredRules {
    /// Each name in lower case, and whether it has matched anything.
    names: Vec<(String, bool)>,
    /// The names of the findings that were not ignored.
    remaining: BTreeSet<String>,
}

impl IgnoredRules {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a String>) -> Self {
        let names: BTreeSet<_> = names.into_iter().map(|name| name.trim().to_lowercase()).collect();
        Self { names: names.into_iter().map(|name| (name, false)).collect(), remaining: BTreeSet::new() }
    }

    /// A name without a label covers every label of its entity, type or rule.
    pub(super) fn covers(&mut self, constraint: &str) -> bool {
        let declaration = constraint.split('.').next();
        let mut is_covered = false;
        for (name, is_used) in &mut self.names {
            if name == constraint || Some(name.as_str()) == declaration {
                (*is_used, is_covered) = (true, true);
            }
        }
        is_covered
    }

    pub(super) fn note_remaining<'a>(&mut self, names: impl Iterator<Item = &'a str>) {
        for name in names {
            if !self.remaining.contains(name) {
                self.remaining.insert(name.to_owned());
            }
        }
    }

    /// One note for each name that matched nothing, since it may be misspelt.
    pub fn notes(&self) -> Vec<String> {
        let note = |(name, _): &(String, bool)| {
            let declarations = self.remaining.iter().filter_map(|it| it.split('.').next());
            let hint = nearest(name, self.remaining.iter().map(String::as_str).chain(declarations));
            let hint = hint.map(|near| format!("; did you mean {near}?")).unwrap_or_default();
            format!("{name} is ignored, but no finding has that name{hint}")
        };
        self.names.iter().filter(|(_, is_used)| !is_used).map(note).collect()
    }
}
