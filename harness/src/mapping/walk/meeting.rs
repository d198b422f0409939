//! Branches that must meet, and paths that repeat.
//!
//! One branch often fans out (from a part to all its occurrences) where another does not (from a usage to its one
//! occurrence). Each gets a few steps in turn, then more, so that the work is bounded by the cheapest.

use rustc_hash::FxHashSet;

use super::{Direction, Flow, Found, Walker};
use crate::mapping::model::{Link, Path, Step};
use crate::population::{InstanceId, Value};

const FIRST_BUDGET: usize = 32;
const BUDGET_GROWTH: usize = 4;

impl<'a> Walker<'a> {
    pub(super) fn meet(
        &mut self,
        branches: &[Path],
        direction: Direction,
        start: InstanceId,
        onward: Found<'_, 'a>,
    ) -> Flow {
        let mut tried = FxHashSet::default();
        for budget in budgets() {
            // A branch that was followed to its end has every meeting point. Until one is, any end may be one.
            let mut ends = Vec::new();
            let is_complete = branches.iter().any(|branch| {
                let earlier = ends.len();
                let is_complete =
                    self.within(budget, |walker| walker.collect(branch, direction, start, &mut ends)).is_some();
                ends.drain(..if is_complete { earlier } else { 0 });
                is_complete
            });
            for end in ends.into_iter().filter(|end| tried.insert(*end)) {
                let before = self.trail.len();
                if branches.iter().all(|branch| self.connects(branch, direction, start, end))
                    && onward(self, &Value::Instance(end)) == Flow::Stop
                {
                    return Flow::Stop;
                }
                self.trail.truncate(before);
            }
            match (self.fuel, is_complete) {
                (0, _) => return Flow::Stop,
                (_, true) => return Flow::Continue,
                (_, false) => {}
            }
        }
        Flow::Stop
    }

    /// Whether the path leads from the one to the other. The way found is added to the trail.
    pub(super) fn connects(&mut self, path: &[Step], direction: Direction, start: InstanceId, end: InstanceId) -> bool {
        let (start, end) = if direction == Direction::Forward { (start, end) } else { (end, start) };
        // Steps that cannot fan out are taken from their own end, since from the other they would.
        let is_single = |link: &Link| link.index.is_none();
        let leading = path.iter().take_while(|step| step.stays() || matches!(step, Step::Get(link) if is_single(link)));
        let (head, rest) = path.split_at(leading.count());
        let trailing =
            rest.iter().rev().take_while(|step| step.stays() || matches!(step, Step::Back(link) if is_single(link)));
        let (middle, tail) = rest.split_at(rest.len() - trailing.count());
        let before = self.trail.len();
        let inner_ends = self
            .sole_end(head, Direction::Forward, start)
            .and_then(|start| Some((start, self.sole_end(tail, Direction::Backward, end)?)));
        let is_connected = inner_ends.is_some_and(|(start, end)| self.search(middle, start, end));
        if !is_connected {
            self.trail.truncate(before);
        }
        is_connected
    }

    fn sole_end(&mut self, path: &[Step], direction: Direction, start: InstanceId) -> Option<InstanceId> {
        let mut reached = None;
        self.walk(path, direction, &Value::Instance(start), &mut |_, end| {
            reached = end.as_instance();
            Flow::Stop
        });
        reached
    }

    /// Searches from both ends in turn.
    fn search(&mut self, path: &[Step], start: InstanceId, end: InstanceId) -> bool {
        for budget in budgets() {
            for (direction, from, to) in [(Direction::Forward, start, end), (Direction::Backward, end, start)] {
                let mut arrives =
                    |_: &mut Self, at: &Value| if at.as_instance() == Some(to) { Flow::Stop } else { Flow::Continue };
                match self.within(budget, |walker| walker.walk(path, direction, &Value::Instance(from), &mut arrives)) {
                    Some(flow) => return flow == Flow::Stop,
                    None if self.fuel == 0 => return false,
                    None => {}
                }
            }
        }
        false
    }

    /// Each instance that one or more rounds of the path lead to, once.
    pub(super) fn repeat(
        &mut self,
        path: &[Step],
        direction: Direction,
        start: InstanceId,
        onward: Found<'_, 'a>,
    ) -> Flow {
        let (mut met, mut waiting) = (FxHashSet::default(), vec![start]);
        while let Some(from) = waiting.pop() {
            let mut next_round = |walker: &mut Self, at: &Value| match at.as_instance() {
                Some(reached) if met.insert(reached) => {
                    waiting.push(reached);
                    onward(walker, at)
                }
                _ => Flow::Continue,
            };
            if self.walk(path, direction, &Value::Instance(from), &mut next_round) == Flow::Stop {
                return Flow::Stop;
            }
        }
        Flow::Continue
    }

    fn collect(&mut self, path: &[Step], direction: Direction, start: InstanceId, ends: &mut Vec<InstanceId>) {
        self.walk(path, direction, &Value::Instance(start), &mut |_, end| {
            ends.extend(end.as_instance());
            Flow::Continue
        });
    }

    /// `None` if the search needs more steps than that.
    fn within<T>(&mut self, budget: usize, search: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let (before, reserve) = (self.trail.len(), self.fuel.saturating_sub(budget));
        self.fuel -= reserve;
        let result = search(self);
        let is_complete = self.fuel > 0;
        self.fuel += reserve;
        if !is_complete {
            self.trail.truncate(before);
        }
        is_complete.then_some(result)
    }
}

fn budgets() -> impl Iterator<Item = usize> {
    std::iter::successors(Some(FIRST_BUDGET), |budget| budget.checked_mul(BUDGET_GROWTH))
}
