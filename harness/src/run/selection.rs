//! Which cases a run is about.

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::adapter::{Capability, Claims};
use crate::suite::{Module, Origin};

/// Where a suite comes from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Sources {
    /// The `--module` arguments; with none, all the bundled modules.
    pub(crate) modules: Vec<String>,
    /// The `--cases` argument.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) cases: Option<Origin>,
    /// The `--schema` arguments.
    pub(crate) schemas: Vec<PathBuf>,
    /// The host schemas that the claims name; with none, they are found among `schemas`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) hosts: Vec<String>,
}

impl Sources {
    /// The same sources, named so that they are found from any folder.
    pub(crate) fn made_absolute(&self) -> Self {
        let absolute = |path: &PathBuf| std::path::absolute(path).unwrap_or_else(|_| path.clone());
        let module = |name: &String| match PathBuf::from(name) {
            folder if folder.is_dir() && !Module::is_bundled(name) => absolute(&folder).display().to_string(),
            _ => name.clone(),
        };
        Self {
            modules: self.modules.iter().map(module).collect(),
            cases: self.cases,
            schemas: self.schemas.iter().map(absolute).collect(),
            hosts: self.hosts.clone(),
        }
    }

    /// These sources, with whatever `overrides` names in their place.
    pub(crate) fn overridden_by(&self, overrides: Self) -> Self {
        Self {
            modules: if overrides.modules.is_empty() { self.modules.clone() } else { overrides.modules },
            cases: overrides.cases.or(self.cases),
            schemas: if overrides.schemas.is_empty() { self.schemas.clone() } else { overrides.schemas },
            hosts: self.hosts.clone(),
        }
    }

    /// These sources, with the host schemas that an implementation claims, if it names any.
    pub(crate) fn claimed_by(mut self, claims: &Claims) -> Self {
        if !claims.schemas.is_empty() {
            self.hosts.clone_from(&claims.schemas);
        }
        self.schemas.extend(
            claims.schema_files.iter().filter(|file| !self.schemas.contains(file)).cloned().collect::<Vec<_>>(),
        );
        self
    }
}

/// The part of a suite that is run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Selection {
    /// Only the cases whose id holds this text.
    pub(crate) filter: Option<String>,
    /// Only these of the claimed capabilities; with none, all of them.
    pub(crate) capabilities: BTreeSet<Capability>,
    pub(crate) shard: Option<Shard>,
}

/// One of several equal parts of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Shard {
    /// From 1 to `count`.
    pub(crate) index: usize,
    pub(crate) count: usize,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { index: 1, count: 1 };

    /// Cases are dealt out in turn, so each shard gets its share of every module.
    pub(super) fn holds(self, position: usize) -> bool {
        position.checked_rem(self.count).is_some_and(|remainder| remainder + 1 == self.index)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err("expected K/N with K from 1 to N, such as 2/4"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}
