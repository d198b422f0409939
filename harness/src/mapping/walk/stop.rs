//! Says where a path that leads nowhere stopped.

use super::{Passed, Walker};
use crate::mapping::model::Step;
use crate::population::{InstanceId, Value};

#[derive(Default)]
pub(super) struct Furthest {
    /// How many values the path had passed, and the reason.
    stop: Option<(usize, String)>,
}

impl Walker<'_> {
    /// Why the path, from `start`, does not reach `end`, or with no `end` does not reach anything.
    pub fn explain(&mut self, path: &[Step], start: InstanceId, end: Option<InstanceId>) -> Option<String> {
        let trail = std::mem::take(&mut self.trail);
        self.furthest = Some(Furthest::default());
        let mut arrives = false;
        self.each(path, start, |reached, _| arrives |= end.is_none() || reached.as_instance() == end);
        self.trail = trail;
        self.furthest.take()?.stop.filter(|_| !arrives).map(|(_, reason)| reason)
    }

    pub(super) fn note_stop(&mut self, step: &Step, at: &Value) {
        let depth = self.trail.iter().filter(|passed| matches!(passed, Passed::Value { .. })).count();
        // An instance of the wrong entity only shows that an alternative is not the one meant.
        let depth = 2 * depth + usize::from(self.applies(step, at));
        let is_further =
            self.furthest.as_ref().is_some_and(|so_far| so_far.stop.as_ref().is_none_or(|stop| stop.0 < depth));
        if is_further && let Some(reason) = self.reason(step, at) {
            self.furthest = Some(Furthest { stop: Some((depth, reason)) });
        }
    }

    fn applies(&self, step: &Step, at: &Value) -> bool {
        match (step, at) {
            (Step::Is(_), _) => false,
            (Step::Get(link), Value::Instance(id)) => self.population.is_a(*id, link.entity),
            _ => true,
        }
    }

    fn reason(&self, step: &Step, at: &Value) -> Option<String> {
        let (population, schema) = (self.population, &self.population.schema);
        let here = population.show(at);
        Some(match step {
            Step::Is(entity) => format!("{here} is no {}", schema[*entity].name),
            Step::Get(link) if !self.applies(step, at) => format!("{here} is no {}", schema[link.entity].name),
            Step::Get(link) => format!("{here} has no {}", schema[link.attribute].name),
            Step::Back(link) => {
                format!("no {} has {here} as its {}", schema[link.entity].name, schema[link.attribute].name)
            }
            Step::Typed(wanted) => format!("{} is no {}", self.last_value()?, schema[*wanted].name),
            Step::Equals(wanted) => format!("{} is {here}, not {}", self.last_value()?, population.show(wanted)),
            Step::Fails(_) => format!("{here} meets a condition that the path forbids"),
            Step::Meet(_) => format!("the required branches from {here} do not meet at one instance"),
            // The steps inside say more.
            Step::Yield(_) | Step::Spell(_) | Step::Holds(_) | Step::Repeat(_) | Step::Either(_) => return None,
        })
    }

    fn last_value(&self) -> Option<String> {
        self.trail.iter().rev().find_map(|passed| match passed {
            Passed::Value { owner, attribute, .. } => {
                Some(format!("the {} of {}", self.population.schema[*attribute].name, self.population.describe(*owner)))
            }
            _ => None,
        })
    }
}
