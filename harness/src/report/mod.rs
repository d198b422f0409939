//! Writes results for people and for other programs, and checks stored results. Decides no verdict.

mod address;
mod badge;
mod campaign;
mod causes;
mod changes;
mod comparison;
mod coverage;
mod description;
mod excerpt;
mod folder;
mod headline;
mod html;
mod instance_diagram;
mod junit;
mod markdown;
mod marked_tree;
mod module_diagrams;
mod movement_drawing;
mod overview;
mod tally;
mod template;
mod test_evidence;
mod test_list;
mod validation;
mod verify;
mod wording;

pub(crate) use campaign::{CampaignFolder, describe_failure};
pub(crate) use causes::{FailureCause, failure_causes, unused_title_keys};
pub(crate) use changes::{VerdictChange, VerdictChangeKind, changes, lacks_symptoms, read_with_symptoms};
pub(crate) use comparison::{ComparisonSection, comparison_page};
pub(crate) use description::describe;
pub(crate) use folder::{ResultFolder, is_result_folder, read_results, read_run};
pub(crate) use headline::Headline;
pub(crate) use junit::junit_xml;
pub(crate) use markdown::comparison_table;
pub(crate) use overview::{Overview, by_reason, omission_notes};
pub(crate) use tally::TallyRow;
pub(crate) use validation::ValidationReport;
pub(crate) use verify::verify;
pub(crate) use wording::{counted, passed_of};

/// The JSON Schema of `results.json`. It is made in a test, which keeps `schemars` out of the public types.
pub(crate) const JSON_SCHEMA: &str = include_str!("../../../docs/results.schema.json");

#[cfg(test)]
mod tests {
    #[test]
    fn the_published_schema_is_the_current_one() {
        let current = format!("{:#}\n", schemars::schema_for!(crate::run::RunResults).as_value());
        if std::env::var_os("UPDATE_EXPECT").is_some() {
            return std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/results.schema.json"), current).unwrap();
        }
        assert!(current == super::JSON_SCHEMA, "run this test again with UPDATE_EXPECT=1");
    }
}
