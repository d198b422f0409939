//! Results as people and other programs read them. Decides no verdict.

mod badge;
mod campaign;
mod changes;
mod coverage;
mod drawing;
mod folder;
mod html;
mod junit;
mod markdown;
mod overview;
mod verify;

pub(crate) use campaign::{CampaignFolder, account};
pub(crate) use changes::{Change, ChangeKind, changes};
pub(crate) use folder::{ResultFolder, read_results, read_run};
pub(crate) use markdown::comparison;
pub(crate) use overview::{Overview, by_cause, describe};
pub(crate) use verify::verify;

/// The JSON Schema of `results.json`.
pub(crate) fn json_schema() -> String {
    format!("{:#}\n", schemars::schema_for!(crate::run::Results).as_value())
}
