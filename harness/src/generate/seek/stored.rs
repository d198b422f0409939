//! Demands on a stored value, where they become edits.

use super::arithmetic::numbers;
use super::logic::position_in;
use super::texts::related_text;
use super::{Demand, Seeker};
use crate::evaluate::TypeName;
use crate::express::BinaryOperator::{self, *};
use crate::express::{Domain, Logical, Type};
use crate::generate::survey::{IMPOSSIBLE, keeps_rules};
use crate::generate::workshop::{Aspect, Edit, Place, Site, Wish};
use crate::population::{Aggregate, Value};

impl<'a> Seeker<'a> {
    pub(super) fn stored(&mut self, place: &Place, demand: &Demand<'_>) -> Option<Edit> {
        let (value, site) = (place.value(&self.shop.population)?, self.shop.site(place)?);
        let is_free = self.is_free(place.instance, place.aspect());
        let can_fill = is_free && self.shop.survey.cost(site.declared) < IMPOSSIBLE;
        match (demand, value) {
            (Demand::Truth(truth), _) => self.set(place, &site, &Value::from(*truth)),
            (Demand::Compare(relation, other), _) => {
                Some(match self.compared(place, &site, value, *relation, other)? {
                    // In a chain such as `a > b > 9`, the first value must move again once the second has.
                    Edit::Set(place, value) if is_ordering(*relation) && self.choice(u64::MAX, 2) == 0 => {
                        Edit::Revise(place, value)
                    }
                    edit => edit,
                })
            }
            (Demand::Type(name, wanted), _) => self.typed(place, &site, value, *name, *wanted),
            (Demand::Exists(false), _) => {
                let is_loose = self.is_free(place.instance, Aspect::Present(place.slot)) && value.exists();
                self.set(place, &site, &Value::Indeterminate).filter(|_| is_loose)
            }
            (Demand::Fewer | Demand::Contains(_, false) | Demand::Unshared, Value::Indeterminate) => None,
            (_, Value::Indeterminate) => can_fill.then(|| Edit::Fill(place.clone())),
            (Demand::Unshared, Value::Instance(_)) => is_free.then(|| Edit::Unshare(place.clone())),
            (Demand::At(position, inner), Value::Aggregate(_)) => self.stored(&place.member(*position), inner),
            (_, Value::Aggregate(aggregate)) => {
                self.members(place, &site.of_value(self.shop.schema, value), aggregate, demand)
            }
            (Demand::Change, Value::Instance(_)) => self.wandering(2).find_map(|at| match at {
                0 => is_free.then(|| Edit::Vary(place.clone())),
                _ => self.within_reach(value, demand),
            }),
            (Demand::Change, _) => is_free.then(|| Edit::Vary(place.clone())),
            // A SELECT that holds no aggregate yet.
            (Demand::More(_), _) => {
                let mut kinds = ["SET", "LIST", "BAG", "ARRAY"].into_iter();
                kinds.find_map(|kind| self.typed(place, &site, value, TypeName::Simple(kind), true))
            }
            _ => self.within_reach(value, demand),
        }
    }

    /// Follows a reference, which may be part of a cycle.
    fn within_reach(&mut self, value: &Value, demand: &Demand<'_>) -> Option<Edit> {
        self.visits += 4;
        (self.visits <= super::VISIT_LIMIT).then(|| self.in_value(value, demand))?
    }

    fn set(&self, place: &Place, site: &Site<'a>, value: &Value) -> Option<Edit> {
        let population = &self.shop.population;
        let like = place.value(population)?.tag();
        let value = self.shop.fitted(site, value, like).filter(|_| self.is_free(place.instance, place.aspect()))?;
        Some(Edit::Set(place.clone(), value))
    }

    fn compared(
        &mut self,
        place: &Place,
        site: &Site<'a>,
        found: &Value,
        relation: BinaryOperator,
        other: &Value,
    ) -> Option<Edit> {
        let is_free = self.is_free(place.instance, place.aspect());
        if let Some(bound) = other.as_number() {
            let mut numbers = numbers(relation, bound);
            if self.choice(place.slot as u64, 4) == 0 {
                let first = self.choice(!(place.slot as u64), numbers.len());
                numbers.rotate_left(first);
            }
            let edits: Vec<_> = numbers.into_iter().filter_map(|it| self.set(place, site, &it.into())).collect();
            let keeps_type =
                |value: &Value| value.tag().get().is_none_or(|id| keeps_rules(&self.shop.population, id, value));
            let is_legal = |edit: &&Edit| matches!(edit, Edit::Set(_, value) if keeps_type(value));
            return edits.iter().find(is_legal).or(edits.first()).cloned();
        }
        match (relation, found) {
            (Equal | InstanceEqual | LessEqual | GreaterEqual, _) => {
                self.set(place, site, other).or_else(|| match other {
                    Value::Instance(id) if is_free && relation == InstanceEqual => {
                        self.retype(*id, named_type(site)?, true)
                    }
                    _ => self.within_reach(found, &Demand::Compare(relation, other.clone())),
                })
            }
            (Less | Greater, Value::String(..)) => {
                self.set(place, site, &Value::string(related_text(relation, other.as_str()?)?))
            }
            (NotEqual, Value::Instance(_)) if !is_free || self.choice(place.slot as u64, 2) == 0 => {
                self.within_reach(found, &Demand::Change)
            }
            (NotEqual | InstanceNotEqual, Value::Instance(_)) => is_free.then(|| Edit::Make(place.clone(), Wish::New)),
            _ => match site.domain(self.shop.schema) {
                Domain::Enumeration(_, choices) => self.order(place.slot as u64, choices.items.len()).find_map(|at| {
                    let item = Value::Enumeration(choices.items[at], site.tag());
                    (self.relate(relation, &item, other) == Logical::True).then(|| self.set(place, site, &item))?
                }),
                _ => is_free.then(|| Edit::Vary(place.clone())),
            },
        }
    }

    /// An instance that only this place holds is retyped. Otherwise the place gets a new value.
    fn typed(&mut self, place: &Place, site: &Site<'a>, found: &Value, name: TypeName, wanted: bool) -> Option<Edit> {
        let wish = if wanted { Wish::Is(name) } else { Wish::IsNot(name) };
        let is_possible = self.is_free(place.instance, place.aspect()) && self.can_make(site, wish);
        let replaced = is_possible.then(|| Edit::Make(place.clone(), wish));
        let Some(id) = found.as_instance() else { return replaced };
        let is_its_own = self.shop.population.uses(id).len() == 1 || self.is_new(found);
        if is_its_own == (self.choice(id.index() as u64 ^ 1 << 40, 5) != 0) {
            self.retype(id, name, wanted).or(replaced)
        } else {
            replaced.or_else(|| self.retype(id, name, wanted))
        }
    }

    fn can_make(&self, site: &Site<'a>, wish: Wish) -> bool {
        let schema = self.shop.schema;
        let mut layouts = self.shop.survey.shapes_in(schema, site.declared).iter().map(|shape| &schema[shape.layout]);
        layouts.any(|layout| wish.suits_instance(schema, layout) && site.admits(schema, layout))
            || matches!(site.domain(schema), Domain::Select(_, select) if !self.shop.typed_members(select, wish).is_empty())
    }

    fn members(&mut self, place: &Place, site: &Site<'a>, aggregate: &Aggregate, demand: &Demand<'_>) -> Option<Edit> {
        let (schema, size) = (self.shop.schema, aggregate.items().len());
        let ((least, most), element) = (site.sizes(schema), site.element(schema)?);
        let is_free = |aspect| self.is_free(place.instance, aspect);
        let can_grow = size < most && is_free(Aspect::NoMore(place.slot));
        let can_shrink = size > least && is_free(Aspect::NoFewer(place.slot));
        // Holds name positions, so only a member that no held one follows can go.
        let first_loose = (0..size).rfind(|&at| !is_free(place.member(at).aspect())).map_or(0, |at| at + 1);
        match demand {
            Demand::More(hint) if can_grow && self.shop.survey.cost(element.declared) < IMPOSSIBLE => {
                let wish = hint.map(|it| Wish::Is(TypeName::Entity(it))).filter(|&wish| self.can_make(&element, wish));
                Some(Edit::Extend(place.clone(), wish.unwrap_or(Wish::Any)))
            }
            Demand::Fewer if can_shrink && first_loose < size => Some(Edit::Remove(place.clone(), size - 1)),
            Demand::Contains(member, true) if position_in(aggregate, member).is_none() => {
                let fitted = self.shop.fitted(&element, member, member.tag())?;
                let replaced =
                    || self.order(place.slot as u64, size).find_map(|at| self.set(&place.member(at), &element, member));
                if can_grow { Some(Edit::Insert(place.clone(), fitted)) } else { replaced() }
            }
            Demand::Contains(member, false) => {
                let position = position_in(aggregate, member)?;
                match can_shrink && position >= first_loose {
                    true => Some(Edit::Remove(place.clone(), position)),
                    false => self.stored(&place.member(position), &Demand::Compare(InstanceNotEqual, member.clone())),
                }
            }
            Demand::Change => self.wandering(size + 2).take(3).find_map(|at| match at.checked_sub(size) {
                None => self.stored(&place.member(at), demand),
                Some(at) => self.members(place, site, aggregate, &[Demand::More(None), Demand::Fewer][at]),
            }),
            _ => None,
        }
    }
}

fn is_ordering(relation: BinaryOperator) -> bool {
    matches!(relation, Less | LessEqual | Greater | GreaterEqual)
}

fn named_type(site: &Site<'_>) -> Option<TypeName> {
    match site.declared {
        Type::Entity(entity) => Some(TypeName::Entity(*entity)),
        _ => site.defined_type().map(TypeName::Defined),
    }
}
