//! JUnit XML with a suite for each file, and a test for each rule that the file breaks.
//!
//! What could not be read or checked is an error, and accepted findings are skipped.

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::ValidationReport;
use crate::gate::{GateOutcome, GatedFile, finding_line, group_unevaluated, unevaluated_line};
use crate::grouping::grouped;
use crate::report::junit_xml;
use crate::run::RunError;
use crate::text::{printable, printable_lines};
use crate::validate::Finding;

/// How many findings the text of one test lists.
const LISTED_FINDINGS: usize = 100;
/// The test that every file has, and that has the file's outcome unless the file fails.
const WHOLE_FILE: &str = "could be checked";

impl ValidationReport<'_> {
    pub fn to_junit(&self) -> Result<String, RunError> {
        let mut report = Report::new("stepconform validate");
        for input in &self.summary.unreadable {
            let (name, mut status) =
                (input.path.display().to_string(), TestCaseStatus::non_success(NonSuccessKind::Error));
            status.set_type("unreadable").set_message(&*printable(&input.reason));
            report.add_test_suite(self.suite(&name, vec![(WHOLE_FILE.to_owned(), status)]));
        }
        report.add_test_suites(self.files.iter().map(|file| self.file_suite(file)));
        junit_xml(&report)
    }

    fn file_suite(&self, file: &GatedFile) -> TestSuite {
        let (name, validation) = (file.name(), &file.validation);
        let mut tests = Vec::new();
        for group in grouped(&validation.findings, Finding::name) {
            let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
            status.set_type(group[0].kind.name()).set_message(&*printable(&group[0].message));
            status.set_description(self.listing(&name, &group));
            tests.push((group[0].name().to_owned(), status));
        }
        for group in grouped(file.accepted.iter().map(|it| &it.finding), Finding::name) {
            let mut status = TestCaseStatus::skipped();
            status.set_message(&*printable(&format!("{} accepted, such as: {}", group.len(), group[0].message)));
            tests.push((format!("{} (accepted)", group[0].name()), status));
        }
        let unevaluated: Vec<_> =
            group_unevaluated(&validation.unevaluated).iter().map(|it| unevaluated_line(it)).collect();
        let mut status = TestCaseStatus::success();
        if let Some(first) = unevaluated.first()
            && file.outcome != GateOutcome::Pass
        {
            status = TestCaseStatus::non_success(NonSuccessKind::Error);
            status.set_type("inconclusive").set_message(&*printable(first));
            status.set_description(&*printable_lines(&unevaluated.join("\n")));
        }
        tests.push((WHOLE_FILE.to_owned(), status));
        let mut suite = self.suite(&name, tests);
        if !validation.warnings.is_empty() {
            let groups = grouped(&validation.warnings, Finding::name);
            let warning = |group: &Vec<&Finding>| {
                format!("warning {}\n{}", printable(group[0].name()), self.listing(&name, group))
            };
            suite.set_system_out(String::from_iter(groups.iter().map(warning)));
        }
        suite
    }

    fn suite(&self, file: &str, tests: Vec<(String, TestCaseStatus)>) -> TestSuite {
        let mut suite = TestSuite::new(&*printable(file));
        suite.add_property(("profile", self.profile.to_string().as_str()));
        if let Some(path) = self.settings_file {
            suite.add_property(("settings", &*printable(&path.display().to_string())));
        }
        for (name, status) in tests {
            let mut test = TestCase::new(&*printable(&name), status);
            test.set_classname(&*printable(file));
            suite.add_test_case(test);
        }
        suite
    }

    fn listing(&self, file: &str, group: &[&Finding]) -> String {
        let mut lines = Vec::new();
        for finding in group.iter().take(LISTED_FINDINGS) {
            lines.push(finding_line(file, finding));
            if self.explains {
                lines.extend(finding.derivation.iter().map(|derivation| format!("  because {derivation}")));
            }
        }
        if group.len() > LISTED_FINDINGS {
            lines.push(format!("… and {} more, which --format json lists", group.len() - LISTED_FINDINGS));
        }
        lines.extend(group.iter().find_map(|finding| finding.known_mistake.clone()));
        lines.iter().map(|line| format!("{}\n", printable(line))).collect()
    }
}
