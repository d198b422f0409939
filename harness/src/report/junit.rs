//! Renders `junit.xml`. An inconclusive test is an error there, and a test that is not applicable is skipped.

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::describe;
use crate::judge::Verdict;
use crate::run::{CaseResult, RunError, RunResults};
use crate::suite::Origin;
use crate::text::{printable, printable_lines};

pub(super) fn render(results: &RunResults) -> Result<String, RunError> {
    let mut report = Report::new(&*printable(&format!("stepconform: {}", results.implementation.claims.title())));
    for module in &results.suite.modules {
        let mut suite = TestSuite::new(&*printable(&format!("{} {}", module.part, module.name)));
        suite.add_test_cases(results.cases.iter().filter(|case| case.module == module.part).map(test_case));
        if results.cases.iter().any(|case| case.module == module.part && case.origin == Origin::Derived) {
            suite.add_property(("derived cases", Origin::CAVEAT));
        }
        report.add_test_suite(suite);
    }
    junit_xml(&report)
}

/// The report in the form that the schema of Jenkins' xUnit plugin allows. Its test cases must have no properties.
pub(crate) fn junit_xml(report: &Report) -> Result<String, RunError> {
    // The crate always counts the skipped tests on the root element, where the schema forbids that. A quotation mark
    // in the report's name is escaped, so the first match is that attribute.
    let xml = report.to_string().map_err(RunError::new)?;
    Ok(xml.replacen(&format!(" skipped=\"{}\"", report.skipped), "", 1))
}

fn test_case(case: &CaseResult) -> TestCase {
    let mut status = match case.verdict() {
        Verdict::Pass => TestCaseStatus::success(),
        Verdict::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Verdict::Inconclusive => TestCaseStatus::non_success(NonSuccessKind::Error),
        Verdict::NotApplicable => TestCaseStatus::skipped(),
    };
    status.set_message(&*printable(&case.judgement.reason));
    if matches!(case.verdict(), Verdict::Fail | Verdict::Inconclusive) {
        let repeat = case.repeat.as_ref().map(|command| format!("repeat: {}\n", printable_lines(command)));
        status.set_type(&*printable(case.judgement.cause()));
        status.set_description(describe(case) + &repeat.unwrap_or_default());
    }
    let mut test = TestCase::new(&*printable(&case.key().to_string()), status);
    let feature = case.feature.map(|feature| format!(".{feature}")).unwrap_or_default();
    test.set_classname(&*printable(&format!("{}.{}{feature}", case.module, case.capability)));
    test
}
