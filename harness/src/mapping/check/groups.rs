//! The bracketed parts of a reference path.

use super::kinds::Spot;
use super::path::{End, PathChecker, Trace};
use crate::express::{Domain, NamedType};
use crate::mapping::language::{Bracket, Fault, Item, Place};
use crate::mapping::model::{Branch, Step, stays};

impl PathChecker<'_> {
    pub(super) fn group(
        &mut self,
        bracket: Bracket,
        branches: &[Vec<Item<'_>>],
        place: Place,
        trace: &mut Trace,
        end: End,
    ) -> Result<(), Fault> {
        match bracket {
            Bracket::Supertype => *trace = self.sequence(&branches[0], trace.clone(), end)?,
            // A sign before a condition waits for what comes after it.
            Bracket::Holds => trace.steps.push(Step::Holds(self.condition(&branches[0], trace)?.into())),
            Bracket::Fails => {
                let next_mark = self.next_mark.take();
                let steps = self.condition(&branches[0], trace);
                self.next_mark = next_mark;
                trace.steps.push(Step::Fails(steps?.into()));
            }
            Bracket::Repeated => self.repeated(&branches[0], place, trace)?,
            Bracket::All => self.all(branches, place, trace, end)?,
            Bracket::Alternatives | Bracket::OneOrMore => self.alternatives(branches, trace, end)?,
        }
        Ok(())
    }

    fn condition(&mut self, items: &[Item<'_>], outer: &Trace) -> Result<Vec<Step>, Fault> {
        let trace = self.sequence(items, Trace::at(outer.spot.clone()), End::Condition)?;
        Ok(self.tested(trace))
    }

    /// Naming a SELECT takes no step, unless that is all that a branch or a condition does.
    fn tested(&self, trace: Trace) -> Vec<Step> {
        match trace.spot.names.last() {
            Some(&NamedType::Defined(select))
                if trace.steps.is_empty() && matches!(self.schema.domain_of(select), Domain::Select(..)) =>
            {
                vec![Step::Typed(select)]
            }
            _ => trace.steps,
        }
    }

    fn branch(&mut self, items: &[Item<'_>], outer: &Trace, end: End) -> Result<Trace, Fault> {
        self.sequence(items, Trace { steps: Vec::new(), spot: outer.spot.clone(), sign: outer.sign }, end)
    }

    fn repeated(&mut self, items: &[Item<'_>], place: Place, trace: &mut Trace) -> Result<(), Fault> {
        trace.spot.certain.clear();
        let inner = self.branch(items, trace, End::Value)?;
        if !inner.spot.names.iter().any(|&name| trace.spot.may_be(self.schema, name)) {
            return Err(place.fault("mapping-type", "a repeated path must end where it can start again"));
        }
        trace.steps.push(Step::Repeat(inner.steps.into()));
        (trace.spot, trace.sign) = (inner.spot, None);
        Ok(())
    }

    fn all(&mut self, branches: &[Vec<Item<'_>>], place: Place, trace: &mut Trace, end: End) -> Result<(), Fault> {
        let ends = branches.iter().map(|items| self.branch(items, trace, end)).collect::<Result<Vec<_>, _>>()?;
        trace.sign = None;
        if end == End::Condition && ends.iter().all(|branch| branch.sign.is_none()) && !ends_stay(&ends) {
            // Nothing follows, so the branches need not meet.
            trace.steps.extend(ends.into_iter().map(|branch| Step::Holds(branch.steps.into())));
            return Ok(());
        }
        let agrees = |branch: &Trace| branch.spot.names.iter().any(|&name| ends[0].spot.may_be(self.schema, name));
        if !ends.iter().all(agrees) {
            return Err(place.fault("mapping-type", "these branches cannot meet at one instance"));
        }
        trace.spot = Spot::joined(ends.iter().map(|branch| branch.spot.clone()));
        if ends_stay(&ends) {
            trace.steps.extend(ends.into_iter().flat_map(|branch| branch.steps));
        } else {
            trace.steps.push(Step::Meet(ends.into_iter().map(|branch| branch.steps.into()).collect()));
        }
        Ok(())
    }

    fn alternatives(&mut self, branches: &[Vec<Item<'_>>], trace: &mut Trace, end: End) -> Result<(), Fault> {
        // Only the outermost alternatives are numbered.
        let first_mark = self.next_mark.take();
        let ends = branches.iter().map(|items| self.branch(items, trace, end)).collect::<Result<Vec<_>, _>>();
        self.next_mark = first_mark.map(|first| first + branches.len() as u32);
        let ends = ends?;
        (trace.spot, trace.sign) = (Spot::joined(ends.iter().map(|branch| branch.spot.clone())), None);
        let marks = (0..).map(|offset| first_mark.map(|first| first + offset));
        let mut branches: Vec<_> =
            ends.into_iter().zip(marks).map(|(end, mark)| Branch { path: self.tested(end).into(), mark }).collect();
        branches.sort_by_key(|branch| branch.mark.is_none() || branch.mark != self.preferred);
        trace.steps.push(Step::Either(branches.into()));
        Ok(())
    }
}

fn ends_stay(ends: &[Trace]) -> bool {
    ends.iter().all(|branch| stays(&branch.steps))
}
