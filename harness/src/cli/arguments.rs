//! Arguments that several commands take. A command includes them with `#[command(flatten)]`.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::spinner::spinner;
use super::{CommandResult, output};
use crate::adapter::Claims;
use crate::bundled::Schemas;
use crate::product::Feature;
use crate::suite::{DerivationProgress, Hosts, Level, Module, Origin, ProductSources, Sources, Suite};
use crate::text::printable;

#[derive(Args, Clone)]
pub(super) struct SchemaArguments {
    /// An EXPRESS file, or a folder searched in depth; may repeat. The folders in STEPCONFORM_SCHEMAS and the store of `stepconform schemas` are searched next
    #[arg(long = "schema", value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
}

#[derive(Args, Clone)]
pub(super) struct ModuleArguments {
    /// A part number, such as 1345, or a module's folder; may repeat. A part that is not bundled is looked up in --schema
    #[arg(long = "module", value_name = "MODULE")]
    pub(super) names: Vec<String>,
}

/// The values of `--level`.
#[derive(Clone, Copy, ValueEnum)]
pub(super) enum LevelArgument {
    Mim,
    Arm,
}

impl LevelArgument {
    /// The level that was asked for. By default it is the MIM, if the module has one.
    pub(super) fn level_of(argument: Option<Self>, module: &Module) -> CommandResult<Level> {
        let level = match argument {
            Some(Self::Mim) => Level::Mim,
            None if module.schema(Level::Mim).is_some() => Level::Mim,
            _ => Level::Arm,
        };
        match module.schema(level) {
            Some(_) => Ok(level),
            None => Err(format!("module {} has no {level}.exp; try the other --level", module.part).into()),
        }
    }
}

/// `--feature` and `--ignore`.
#[derive(Args, Clone)]
pub(super) struct FeatureArguments {
    /// Only this feature of the product, such as structure or placement; may repeat
    #[arg(long = "feature", value_name = "FEATURE", value_delimiter = ',')]
    only: Vec<Feature>,
    /// Leave out this feature; may repeat
    #[arg(long = "ignore", value_name = "FEATURE", value_delimiter = ',')]
    ignored: Vec<Feature>,
}

impl FeatureArguments {
    pub(super) fn is_given(&self) -> bool {
        !self.only.is_empty() || !self.ignored.is_empty()
    }

    pub(super) fn to_command_line(&self) -> Vec<String> {
        let flags = [("--feature", &self.only), ("--ignore", &self.ignored)];
        flags
            .iter()
            .flat_map(|(flag, features)| features.iter().flat_map(|it| [flag.to_string(), it.to_string()]))
            .collect()
    }

    /// It is an error if no feature is left, since nothing could then fail.
    pub(super) fn selected(&self) -> CommandResult<Vec<Feature>> {
        let features = Feature::selected(&self.only, &self.ignored);
        if features.is_empty() {
            Err("--feature and --ignore leave no feature to compare".into())
        } else {
            Ok(features)
        }
    }
}

/// `--module` and `--schema`, for the commands that load a suite.
#[derive(Args)]
pub(super) struct SourceArguments {
    #[command(flatten)]
    pub(super) modules: ModuleArguments,
    #[command(flatten)]
    pub(super) schemas: SchemaArguments,
    /// Only the written cases, or only a suite derived from the schemas [default: the written ones, and for a module that is not bundled, derived ones for what they leave uncovered]
    #[arg(long, value_name = "ORIGIN", value_parser = PossibleValuesParser::new(ORIGINS).map(origin_named))]
    pub(super) cases: Option<Origin>,
}

const ORIGINS: [&str; 2] = ["written", "derived"];

fn origin_named(name: String) -> Origin {
    if name == "written" { Origin::Written } else { Origin::Derived }
}

/// Says which levels of the modules are not tested, and why.
pub(super) fn print_module_warnings(modules: &[Module]) {
    modules.iter().flat_map(|module| &module.warnings).for_each(|warning| output::warning(warning));
}

pub(super) fn load_suite(sources: Sources) -> CommandResult<Suite> {
    Ok(with_derivation_progress(|progress| Suite::load_reporting(sources, progress))?)
}

/// Shows progress on a terminal while `work` derives cases. If it derives none, nothing is shown.
fn with_derivation_progress<T>(work: impl FnOnce(DerivationProgress<'_>) -> T) -> T {
    let (line, count) = (OnceLock::new(), AtomicUsize::new(0));
    work(&|purpose| {
        let message = format!("deriving case {}: {}", count.fetch_add(1, Ordering::Relaxed) + 1, printable(purpose));
        line.get_or_init(|| spinner(String::new())).set_message(message);
    })
}

impl SourceArguments {
    pub(super) fn to_sources(&self) -> Sources {
        Sources {
            modules: self.modules.names.clone(),
            cases: self.cases,
            schemas: self.schemas.paths.clone(),
            ..Sources::default()
        }
    }

    /// The suite, moved into the host that `--schema` or the claims name.
    pub(super) fn load(&self, claims: Option<&Claims>) -> CommandResult<Suite> {
        self.load_with(claims, None)
    }

    /// As [`Self::load`], with the cases of `import-export` that `products` asks for.
    pub(super) fn load_with(&self, claims: Option<&Claims>, products: Option<ProductSources>) -> CommandResult<Suite> {
        let sources = Sources { products, ..self.to_sources() };
        let suite = load_suite(match claims {
            Some(claims) => claims.add_hosts_to(sources),
            None => sources,
        })?;
        suite.context.hosts.warning.iter().for_each(|warning| output::warning(warning));
        print_module_warnings(&suite.modules);
        Ok(suite)
    }

    /// The modules with their cases, not moved to any host, and the schemas of those modules.
    pub(super) fn load_modules(&self) -> CommandResult<(Vec<Module>, Schemas)> {
        let mut modules = Module::find(&self.modules.names, &self.schemas.paths)?;
        let catalogue = Module::catalogue(&modules, &self.schemas.paths)?;
        with_derivation_progress(|progress| {
            let mut modules = modules.iter_mut();
            modules.try_for_each(|module| module.derive_cases(&catalogue, &Hosts::default(), self.cases, progress))
        })?;
        print_module_warnings(&modules);
        Ok((modules, catalogue))
    }

    /// The same arguments, for a command that repeats a failure.
    pub(super) fn to_command_line(&self) -> Vec<String> {
        let modules = self.modules.names.iter().map(|name| ["--module".to_owned(), name.clone()]);
        let schemas = self.schemas.paths.iter().map(|path| ["--schema".to_owned(), path.display().to_string()]);
        let cases = self.cases.map(|origin| ["--cases".to_owned(), ORIGINS[origin as usize].to_owned()]);
        modules.chain(schemas).chain(cases).flatten().collect()
    }
}

/// The values of `--format`.
#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum OutputFormat {
    /// Text for people
    #[default]
    Human,
    /// JSON for programs
    Json,
}
