//! Demands on aggregates that expressions compute.

use std::rc::Rc;

use super::frame::{Frame, Origin, Term};
use super::logic::position_in;
use super::{Demand, Seeker};
use crate::evaluate::TypeName;
use crate::express::BinaryOperator::{self, *};
use crate::express::{Builtin, EntityId, Expression, ExpressionKind, Logical};
use crate::generate::workshop::{Edit, is_same};
use crate::population::{Aggregate, Value};

/// How many members of an aggregate it tries to change.
const TRIED_MEMBERS: usize = 3;
/// How many new members that a QUERY does not select it makes, before it gives up.
const STRAY_LIMIT: usize = 1;

impl<'a> Seeker<'a> {
    pub(super) fn query(
        &mut self,
        variable: usize,
        source: &Term<'a>,
        condition: &'a Expression,
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        let Value::Aggregate(aggregate) = self.value(source) else { return self.seek(source, &Demand::Exists(true)) };
        let query = Query { variable, source, condition, members: aggregate.items() };
        let (selected, passed_over) = self.partition(&query);
        match demand {
            Demand::More(entity) => self.select_more(&query, passed_over, entity.or(self.demanded_entity(&query))),
            Demand::Fewer => {
                let mut tried = self.order(source.key(), selected.len()).take(TRIED_MEMBERS);
                tried.find_map(|at| self.deselect(&query, selected[at]))
            }
            Demand::Contains(member, true) => match position_in(&aggregate, member) {
                Some(position) => self.seek(&query.condition_for(position), &Demand::Truth(true)),
                None => self.seek(source, demand),
            },
            Demand::Contains(member, false) => self.deselect(&query, position_in(&aggregate, member)?),
            Demand::At(position, inner) => self.seek(source, &Demand::At(*selected.get(*position)?, inner)),
            Demand::Change => {
                let position = self.wandering(query.members.len()).next();
                let changed = position.and_then(|at| self.seek(&query.condition_for(at), &Demand::Change));
                changed.or_else(|| self.seek(source, demand))
            }
            _ => None,
        }
    }

    /// The positions of the members that a QUERY selects, and of the others.
    fn partition(&mut self, query: &Query<'_, 'a>) -> (Vec<usize>, Vec<usize>) {
        self.evaluator.enter_with(&query.source.frame.values);
        let condition = self.evaluator.compile(query.condition);
        (0..query.members.len()).partition(|&position| {
            self.evaluator.set_variable(query.variable, query.members[position].clone());
            self.evaluator.run(&condition).is_ok_and(|it| it.truth() == Logical::True)
        })
    }

    /// A member that this try has made is shaped until it is selected. Otherwise an old one may be, or one is made.
    fn select_more(
        &mut self,
        query: &Query<'_, 'a>,
        passed_over: Vec<usize>,
        entity: Option<EntityId>,
    ) -> Option<Edit> {
        let (new, old): (Vec<_>, Vec<_>) = passed_over.into_iter().partition(|&at| self.is_new(&query.members[at]));
        let key = query.source.key();
        let shape = |seeker: &mut Self, at: usize| seeker.seek(&query.condition_for(at), &Demand::Truth(true));
        if let Some(edit) = new.iter().rev().take(TRIED_MEMBERS).find_map(|&at| shape(self, at)) {
            return Some(edit);
        }
        let holds_scalars = old.first().is_some_and(|&at| query.members[at].as_instance().is_none());
        let grows_first = !holds_scalars && self.choice(!key, 2) == 0;
        [grows_first, !grows_first].into_iter().find_map(|grows| match grows {
            true if new.len() > STRAY_LIMIT => None,
            true => self.seek(query.source, &Demand::More(entity)),
            false => self.order(key, old.len()).take(TRIED_MEMBERS).find_map(|at| shape(self, old[at])),
        })
    }

    fn deselect(&mut self, query: &Query<'_, 'a>, position: usize) -> Option<Edit> {
        let is_extent = matches!(query.source.expression.kind, ExpressionKind::Extent(_));
        let removes_first = !is_extent && self.choice(!query.source.key(), 4) == 0;
        [removes_first, !removes_first].into_iter().find_map(|removes| match removes {
            true => self.seek(query.source, &Demand::Contains(query.members[position].clone(), false)),
            false => self.seek(&query.condition_for(position), &Demand::Truth(false)),
        })
    }

    /// The entity that a condition of the form `'X' IN TYPEOF(member) AND …` asks for.
    fn demanded_entity(&self, query: &Query<'_, 'a>) -> Option<EntityId> {
        query.condition.chain(And).into_iter().find_map(|part| {
            let ExpressionKind::Binary(In, name, names) = &part.kind else { return None };
            let [Expression { kind: ExpressionKind::Variable(slot), .. }] = names.as_builtin(Builtin::TypeOf)? else {
                return None;
            };
            match TypeName::parse(self.shop.schema, name.as_string()?)? {
                TypeName::Entity(entity) if *slot == query.variable => Some(entity),
                _ => None,
            }
        })
    }

    pub(super) fn index(
        &mut self,
        base: &Term<'a>,
        aggregate: &Aggregate,
        index: &Term<'a>,
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        let position = usize::try_from(self.value(index).as_integer()?.checked_sub(aggregate.first_index())?).ok()?;
        match position < aggregate.items().len() {
            true => self.seek(base, &Demand::At(position, demand)),
            false => self.seek(base, &Demand::More(None)),
        }
    }

    pub(super) fn initializer(
        &mut self,
        term: &Term<'a>,
        elements: &'a [(Expression, Option<Expression>)],
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        if let Demand::At(position, inner) = demand {
            return self.seek(&term.at(&elements.get(*position)?.0), inner);
        }
        self.order(term.key(), elements.len()).find_map(|at| self.as_member(&term.at(&elements[at].0), demand))
    }

    /// A demand on an aggregate, for an expression that gives one member of it.
    fn as_member(&mut self, member: &Term<'a>, demand: &Demand<'_>) -> Option<Edit> {
        match demand {
            _ if matches!(member.expression.kind, ExpressionKind::Literal(_)) => None,
            Demand::Contains(wanted, true) => self.seek(member, &Demand::Compare(InstanceEqual, wanted.clone())),
            Demand::Contains(unwanted, false) if is_same(&self.value(member), unwanted) => {
                self.seek(member, &Demand::Compare(InstanceNotEqual, unwanted.clone()))
            }
            Demand::Change => self.seek(member, demand),
            _ => None,
        }
    }

    /// Union, difference and intersection.
    pub(super) fn aggregate_operation(
        &mut self,
        operator: BinaryOperator,
        operands: &[Term<'a>; 2],
        values: &[Value; 2],
        demand: &Demand<'_>,
    ) -> Option<Edit> {
        let has = |at: usize, member: &Value| match values[at].as_aggregate() {
            Some(aggregate) => position_in(aggregate, member).is_some(),
            None => is_same(&values[at], member),
        };
        let on_side = |seeker: &mut Self, at: usize, demand: &Demand<'_>| match (&values[at], demand) {
            (_, Demand::Contains(member, wanted)) if has(at, member) == *wanted => None,
            (Value::Aggregate(_), _) => seeker.seek(&operands[at], demand),
            _ => seeker.as_member(&operands[at], demand),
        };
        let (key, members) = (operands[0].key(), |at: usize| members_of(&values[at]));
        match (operator, demand) {
            (Add, Demand::At(position, inner)) => match position.checked_sub(members(0).len()) {
                None => on_side(self, 0, demand),
                Some(_) if values[1].as_aggregate().is_none() => self.seek(&operands[1], inner),
                Some(position) => on_side(self, 1, &Demand::At(position, inner)),
            },
            (Add, _) => [1, 0].into_iter().find_map(|at| on_side(self, at, demand)),
            (_, Demand::At(position, inner)) => {
                let mut kept = (0..members(0).len()).filter(|&at| has(1, &members(0)[at]) == (operator == Multiply));
                on_side(self, 0, &Demand::At(kept.nth(*position)?, inner))
            }
            (Multiply, Demand::More(_) | Demand::Fewer) => {
                let grows = matches!(demand, Demand::More(_));
                // The longer list of TYPEOF is of no use as a source of candidates for a literal.
                let sides = self
                    .order(key, 2)
                    .filter(|&at| !matches!(operands[at].expression.kind, ExpressionKind::Aggregate(_)));
                sides
                    .collect::<Vec<_>>()
                    .into_iter()
                    .find_map(|at| {
                        let candidates =
                            self.order(key, members(1 - at).len()).map(|position| &members(1 - at)[position]);
                        let mut candidates = candidates.filter(|it| has(at, it) != grows).take(2 * TRIED_MEMBERS);
                        candidates.find_map(|it| on_side(self, at, &Demand::Contains(it.clone(), grows)))
                    })
                    .or_else(|| {
                        self.order(key, 2)
                            .find_map(|at| (grows && members(at).is_empty()).then(|| on_side(self, at, demand))?)
                    })
            }
            (Subtract, Demand::Fewer) => {
                let left_over = members(0).iter().find(|it| !has(1, it))?;
                self.order(key, 2).find_map(|at| on_side(self, at, &Demand::Contains(left_over.clone(), at == 1)))
            }
            (Subtract, Demand::More(_)) => on_side(self, 0, demand).or_else(|| on_side(self, 1, &Demand::Fewer)),
            (Subtract, Demand::Contains(member, wanted)) => {
                on_side(self, 0, demand).or_else(|| on_side(self, 1, &Demand::Contains(member.clone(), !wanted)))
            }
            _ => self.order(key, 2).find_map(|at| on_side(self, at, demand)),
        }
    }
}

struct Query<'q, 'a> {
    variable: usize,
    source: &'q Term<'a>,
    condition: &'a Expression,
    members: &'q [Value],
}

impl<'a> Query<'_, 'a> {
    fn condition_for(&self, position: usize) -> Term<'a> {
        let origin = Origin::Member(self.source.clone(), position);
        let frame = Frame::clone(&self.source.frame).with(self.variable, self.members[position].clone(), origin);
        Term::new(self.condition, &Rc::new(frame))
    }
}

fn members_of(value: &Value) -> &[Value] {
    value.as_aggregate().map_or(std::slice::from_ref(value), |aggregate| aggregate.items())
}
