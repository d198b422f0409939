use super::*;
use crate::{Answer, Capability, Claims, Harness, Implementation, Input};

const CASE: &str = "1275/class/with-description/mim";

/// Gives every input the same answer.
struct Reader(Answer);

impl Implementation for Reader {
    fn claims(&self) -> Claims {
        Claims::new("reader", "1").capabilities([Capability::Read])
    }

    fn read(&self, _: &Input) -> Answer {
        self.0.clone()
    }
}

/// The trials of a reader whose refusal of [`CASE`] is known.
fn trials(answer: Answer, is_under_nextest: bool) -> &'static SharedTrialState {
    let list = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&list, format!("{CASE} read as refused")).unwrap();
    let harness = Harness::new(Reader(answer)).module("1275").known_failures(list.path());
    let plan = harness.plan(Box::leak(Box::new(harness.suite().unwrap()))).unwrap();
    let list = harness.read_known_failures().unwrap();
    Box::leak(Box::new(SharedTrialState::new(plan, harness.with_time_limit(), list, is_under_nextest)))
}

fn run_listed_test(state: &SharedTrialState) -> Result<Completion, Failed> {
    state.run(&state.results_where(|test| test.case.id == CASE)?[0])
}

#[test]
fn a_known_failure_is_ignored_until_it_fails_in_another_way() {
    assert!(matches!(run_listed_test(trials(Answer::rejected("no"), false)), Ok(Completion::Ignored { .. })));
    let Err(failure) = run_listed_test(trials(Answer::crashed("boom"), false)) else { panic!("the crash is excused") };
    assert!(failure.message().unwrap().contains("is listed as `refused`, but now fails differently, as `crashed`"));
}

#[test]
fn under_nextest_a_known_failure_never_passes_and_is_still_watched() {
    let state = trials(Answer::rejected("no"), true);
    assert!(state.all().iter().find(|trial| trial.name() == format!("{CASE}::read")).unwrap().has_ignored_flag());
    assert!(run_listed_test(state).is_err());
    for (answer, is_as_listed) in
        [(Answer::rejected("no"), true), (Answer::crashed(""), false), (Answer::accepted(), false)]
    {
        let state = trials(answer, true);
        assert_eq!(state.check_list(state.known_failures.as_ref().unwrap()).is_ok(), is_as_listed);
    }
}
