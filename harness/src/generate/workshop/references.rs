//! What a new reference refers to: an instance that exists, or a new one of some shape.

use super::{Site, Wish, Workshop};
use crate::evaluate::TypeName;
use crate::express::{EntityId, LayoutId};
use crate::generate::survey::Shape;
use crate::population::{InstanceId, Value};

/// How many of the latest instances are looked at for sharing.
const SHARING_WINDOW: usize = 96;
/// From this depth on, a cycle of mandatory references is closed.
const CYCLE_DEPTH: usize = 10;
/// Likewise when more instances of one layout than this lead to each other.
const RECURRENCE_LIMIT: usize = 2;
/// Once an instance has this many others under it, the rest are of the very simplest shapes. A recursive type with
/// several operands would otherwise branch faster than it ends.
const SPRAWL: usize = 24;
/// One shared reference in this many may go to an instance that another attribute of its owner has.
const TWICE_ONE_IN: usize = 6;

impl<'a> Workshop<'a> {
    pub(super) fn reference(&mut self, site: &Site<'a>, wish: Wish, depth: usize) -> Option<Value> {
        let schema = self.schema;
        let suits =
            |layout: LayoutId| site.admits(schema, &schema[layout]) && wish.suits_instance(schema, &schema[layout]);
        let layout = match wish {
            Wish::Holding(id) => return suits(self.population[id].layout).then_some(Value::Instance(id)),
            Wish::Layout(layout) => Some(layout).filter(|&layout| suits(layout))?,
            _ => {
                let alike = |id: &&InstanceId| self.population[**id].layout == self.population[site.owner].layout;
                let is_deep = depth > CYCLE_DEPTH + usize::from(self.mix.depth)
                    || (!self.has_room(depth) && self.unfinished.iter().filter(alike).count() > RECURRENCE_LIMIT);
                let is_full = self.population.len() >= self.room;
                if wish == Wish::Any
                    && (is_deep || is_full || self.dice.chance(self.mix.sharing))
                    && let Some(existing) = self.existing(site.owner, is_deep, suits)
                {
                    return Some(Value::Instance(existing));
                }
                let shapes = self.survey.shapes_in(schema, site.declared);
                match self.choose(shapes, depth, |shape| suits(shape.layout)) {
                    Some(shape) => self.varied(shape, depth, suits),
                    None => self.crossed(shapes, wish).filter(|&layout| suits(layout))?,
                }
            }
        };
        self.create_support(layout, depth + 1).map(Value::Instance)
    }

    /// It makes no cycle unless it must, since rules that recurse would not end, and few real files have one.
    fn existing(&mut self, owner: InstanceId, may_cycle: bool, suits: impl Fn(LayoutId) -> bool) -> Option<InstanceId> {
        let count = self.population.len();
        let window = count.min(SHARING_WINDOW);
        let (start, may_repeat) =
            (self.dice.below(window), self.mix.extra_members > 0 && self.dice.one_in(TWICE_ONE_IN));
        let mut candidates = (0..window).map(|step| InstanceId::new(count - 1 - (start + step) % window));
        candidates.find(|&id| {
            self.is_alive(id)
                && suits(self.population[id].layout)
                && (may_cycle || !self.leads_to_unfinished(id))
                && (may_repeat || !self.population[owner].values.iter().any(|value| value.as_instance() == Some(id)))
        })
    }

    fn leads_to_unfinished(&self, start: InstanceId) -> bool {
        let (mut reached, mut next) = (vec![start], 0);
        while let Some(&id) = reached.get(next) {
            if self.unfinished.contains(&id) || next > SHARING_WINDOW {
                return true;
            }
            for value in &self.population[id].values {
                value.for_each_instance(&mut |it| reached.extend((!reached.contains(&it)).then_some(it)));
            }
            next += 1;
        }
        false
    }

    /// One of the simplest shapes, or at the rate of the mix, any.
    pub fn choose(&mut self, shapes: &[Shape], depth: usize, suits: impl Fn(&Shape) -> bool) -> Option<Shape> {
        let mut shapes = &shapes[shapes.iter().position(&suits)?..];
        if !(self.has_room(depth) && self.dice.chance(self.mix.subtypes)) {
            let is_sprawling = !self.unfinished.is_empty() && self.population.len() > self.begun_at + SPRAWL;
            let latitude = if depth > CYCLE_DEPTH || is_sprawling { 0 } else { self.latitude };
            let ceiling = shapes[0].cost + latitude;
            shapes = &shapes[..shapes.partition_point(|shape| shape.cost <= ceiling)];
        }
        self.dice.rotation(shapes).copied().find(suits)
    }

    /// At the rate of the mix, joins the shape with another of its family.
    pub fn varied(&mut self, shape: Shape, depth: usize, suits: impl Fn(LayoutId) -> bool) -> LayoutId {
        if self.mix.complex_instances == 0 || !self.has_room(depth) || !self.dice.chance(self.mix.complex_instances) {
            return shape.layout;
        }
        let (schema, survey) = (self.schema, self.survey);
        let partner = self
            .dice
            .pick(&schema[shape.entity].lineage)
            .and_then(|&supertype| self.dice.pick(survey.shapes_of(schema, supertype)));
        let joined = partner.and_then(|partner| self.joined(shape.layout, partner.entity));
        joined.filter(|&layout| suits(layout)).unwrap_or(shape.layout)
    }

    /// A complex instance, for a wish that no single entity of the site's type meets.
    fn crossed(&mut self, shapes: &[Shape], wish: Wish) -> Option<LayoutId> {
        let Wish::Is(TypeName::Entity(wanted)) = wish else { return None };
        shapes.iter().take(SHARING_WINDOW).find_map(|shape| self.joined(shape.layout, wanted))
    }

    /// A legal layout with all that `layout` has, and with `entity` or else one of its subtypes.
    pub fn joined(&self, layout: LayoutId, entity: EntityId) -> Option<LayoutId> {
        const TRIED_SUBTYPES: usize = 6;
        let (schema, leaves) = (self.schema, &self.schema[layout].leaves);
        if schema[*leaves.first()?].family != schema[entity].family {
            return None;
        }
        let subtypes = self.survey.shapes_of(schema, entity).iter().take(TRIED_SUBTYPES).map(|shape| shape.entity);
        let mut partners = std::iter::once(entity).chain(subtypes.filter(|&it| it != entity));
        partners.find_map(|partner| self.survey.combination(schema, &[leaves.as_slice(), &[partner]].concat()))
    }
}
