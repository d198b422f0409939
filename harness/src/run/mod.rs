//! Runs a suite against an implementation. Prints nothing.
//!
//! [`TestPlan`] is the entry point. It pairs each case with each capability, gets an answer for each pair, has the judge
//! decide on it, and collects the [`RunResults`].

mod applicability;
mod error;
mod evidence;
mod known_failures;
mod merge;
mod omissions;
mod plan;
mod planned_test;
mod replay;
mod results;
mod selection;
mod source_files;
mod spool;
mod suite_record;
mod versioned_json;

pub(crate) use applicability::{omission_in, outside_claims};
pub use error::{RunError, RunErrorKind};
pub(crate) use known_failures::{KnownFailures, KnownFailuresMode};
pub(crate) use merge::merge;
pub(crate) use plan::{TestPlan, check_claims};
pub(crate) use planned_test::PlannedTest;
pub(crate) use replay::{Replay, stored_answer, stored_groups, suite_of};
pub use results::Summary;
pub(crate) use results::{
    AdapterKind, BUILD, CaseResult, ImplementationRecord, ModuleRecord, PurposeRecord, RESULTS_FORMAT, RunResults,
    RunWithFiles, StoredFile, TestKey,
};
pub(crate) use selection::{Shard, TestSelection};
pub(crate) use source_files::SOURCE_FILES;
pub(crate) use spool::{FileContents, Spool};
pub(crate) use versioned_json::read_versioned_json;
