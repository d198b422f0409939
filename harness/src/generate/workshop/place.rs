//! Where a value is stored, and what type it must have there.

use std::sync::Arc;

use super::{Aspect, Workshop};
use crate::express::{
    AggregateKind, AggregateType, AttributeId, DefinedTypeId, Domain, Layout, Logical, Schema, Type, Underlying, Width,
};
use crate::generate::survey::admits;
use crate::population::{Aggregate, InstanceId, Population, Tag, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::generate) struct Place {
    pub instance: InstanceId,
    pub slot: usize,
    /// The position in each level of aggregates, from 0.
    pub path: Vec<usize>,
}

impl Place {
    pub fn new(instance: InstanceId, slot: usize) -> Self {
        Place { instance, slot, path: Vec::new() }
    }

    pub fn member(&self, position: usize) -> Self {
        Place { path: [self.path.as_slice(), &[position]].concat(), ..*self }
    }

    /// The aggregate that holds it, and its position there.
    pub fn parent(&self) -> Option<(Place, usize)> {
        let (position, path) = self.path.split_last()?;
        Some((Place { path: path.to_vec(), ..*self }, *position))
    }

    pub fn aspect(&self) -> Aspect {
        Aspect::Value(self.slot, self.path.last().copied())
    }

    pub fn value<'p>(&self, population: &'p Population) -> Option<&'p Value> {
        let whole = population[self.instance].values.get(self.slot)?;
        self.path.iter().try_fold(whole, |value, &position| value.as_aggregate()?.items().get(position))
    }

    /// The first place in this one, itself included, whose value is wanted.
    pub fn find(&self, population: &Population, is_wanted: &mut impl FnMut(&Value) -> bool) -> Option<Place> {
        let value = self.value(population)?;
        if is_wanted(value) {
            return Some(self.clone());
        }
        (0..value.as_aggregate()?.items().len()).find_map(|position| self.member(position).find(population, is_wanted))
    }
}

/// The demands on a value.
#[derive(Clone)]
pub(in crate::generate) struct Site<'a> {
    pub owner: InstanceId,
    /// The original declaration.
    pub attribute: AttributeId,
    pub declared: &'a Type,
    /// The types of other redeclarations, where a complex instance has several.
    others: Vec<&'a Type>,
    /// The type's name, where `declared` is what a member of a SELECT is defined as.
    member: Option<DefinedTypeId>,
    pub is_optional: bool,
}

impl<'a> Site<'a> {
    pub fn of_slot(schema: &'a Schema, layout: &Layout, owner: InstanceId, slot: usize) -> Self {
        let slot = &layout.slots[slot];
        let mut types = slot.declarations.iter().map(|&it| &schema[it].value_type);
        let declared = types.next_back().unwrap_or(&schema[slot.attribute].value_type);
        let (attribute, is_optional) = (slot.attribute, slot.optional);
        Site { owner, attribute, declared, others: types.collect(), member: None, is_optional }
    }

    pub fn as_member(&self, schema: &'a Schema, member: DefinedTypeId) -> Self {
        let declared = match &schema[member].underlying {
            Underlying::Type(underlying) => underlying,
            _ => self.declared,
        };
        Site { declared, others: Vec::new(), member: Some(member), ..*self }
    }

    /// Narrowed to the member of a SELECT that the value is.
    pub fn of_value(self, schema: &'a Schema, value: &Value) -> Self {
        match (self.domain(schema), value.tag().get()) {
            (Domain::Select(..), Some(member)) => self.as_member(schema, member),
            _ => self,
        }
    }

    pub fn defined_type(&self) -> Option<DefinedTypeId> {
        self.member.or(if let Type::Defined(id) = self.declared { Some(*id) } else { None })
    }

    pub fn tag(&self) -> Tag {
        self.defined_type().map_or(Tag::NONE, Tag::of)
    }

    pub fn domain(&self, schema: &'a Schema) -> Domain<'a> {
        self.member.map_or_else(|| schema.domain(self.declared), |member| schema.domain_of(member))
    }

    pub fn aggregate(&self, schema: &'a Schema) -> Option<&'a AggregateType> {
        if let Domain::Plain(Type::Aggregate(aggregate)) = self.domain(schema) { Some(aggregate) } else { None }
    }

    pub fn element(&self, schema: &'a Schema) -> Option<Self> {
        let aggregate = self.aggregate(schema)?;
        let others = self.others.iter().filter_map(|it| Some(&schema.aggregate_type(it)?.element)).collect();
        Some(Site { declared: &aggregate.element, others, member: None, is_optional: aggregate.optional, ..*self })
    }

    /// The least and the most members of an aggregate, as far as its bounds are fixed.
    pub fn sizes(&self, schema: &'a Schema) -> (usize, usize) {
        let others = self.others.iter().filter_map(|it| schema.aggregate_type(it));
        let sizes = self.aggregate(schema).into_iter().chain(others).map(|aggregate| {
            let size = |bound: i64| usize::try_from(bound).unwrap_or(0);
            match (aggregate.kind, aggregate.lower.fixed(), aggregate.upper.fixed()) {
                (AggregateKind::Array, Some(first), Some(last)) => {
                    let count = size(last.saturating_sub(first).saturating_add(1));
                    (count, count)
                }
                (AggregateKind::Array, ..) | (_, None, None) => (1, usize::MAX),
                (_, lower, upper) => (size(lower.unwrap_or(1)), upper.map_or(usize::MAX, size)),
            }
        });
        sizes.fold((0, usize::MAX), |(least, most), (lower, upper)| (least.max(lower), most.min(upper)))
    }

    pub fn admits(&self, schema: &Schema, layout: &Layout) -> bool {
        admits(schema, self.declared, layout) && self.others.iter().all(|it| admits(schema, it, layout))
    }

    pub fn with_members(&self, aggregate: &AggregateType, members: Vec<Value>) -> Value {
        let mut value = Aggregate::new(aggregate.kind, members);
        (value.lower, value.upper) = (aggregate.lower.fixed().unwrap_or(value.lower), aggregate.upper.fixed());
        value.tag = self.tag();
        value.into()
    }
}

impl<'a> Workshop<'a> {
    pub fn site(&self, place: &Place) -> Option<Site<'a>> {
        let (schema, instance) = (self.schema, &self.population[place.instance]);
        let mut value = instance.values.get(place.slot);
        let mut site = Site::of_slot(schema, &schema[instance.layout], place.instance, value.and(Some(place.slot))?);
        for &position in &place.path {
            site = site.of_value(schema, value?).element(schema)?;
            value = value?.as_aggregate()?.items().get(position);
        }
        Some(site)
    }

    pub(super) fn value_mut(&mut self, place: &Place) -> Option<&mut Value> {
        let whole = self.instance_mut(place.instance).values.get_mut(place.slot)?;
        place.path.iter().try_fold(whole, |value, &position| members_mut(value)?.get_mut(position))
    }

    /// The value as it would be stored at a site, if it has that type. In a SELECT, `like` suggests the member.
    pub fn fitted(&self, site: &Site<'a>, value: &Value, like: Tag) -> Option<Value> {
        let schema = self.schema;
        let fits = |width: &Option<Arc<Width>>, text: &str| {
            width.as_ref().is_none_or(|it| it.width.fixed().is_none_or(|limit| it.fault(limit, text, "").is_none()))
        };
        let plain = match (site.domain(schema), value) {
            (_, Value::Indeterminate) => return site.is_optional.then_some(Value::Indeterminate),
            (_, Value::Instance(id)) => return site.admits(schema, self.population.layout(*id)).then(|| value.clone()),
            (_, Value::Constructed(it)) => return site.admits(schema, &schema[it.layout]).then(|| value.clone()),
            (Domain::Select(_, select), _) => {
                let is_member = |id: &DefinedTypeId| schema.type_chain(*id).any(|it| select.types.contains(&it));
                let suggested = [like, value.tag()].into_iter().filter_map(Tag::get).filter(is_member);
                let mut members = suggested.chain(select.types.iter().copied());
                return members.find_map(|member| self.fitted(&site.as_member(schema, member), value, Tag::NONE));
            }
            (Domain::Plain(Type::Aggregate(declared)), Value::Aggregate(aggregate)) => {
                let ((least, most), element) = (site.sizes(schema), site.element(schema)?);
                let members = aggregate.items().iter().map(|it| self.fitted(&element, it, Tag::NONE));
                let members: Vec<_> = members.collect::<Option<_>>()?;
                return (least..=most).contains(&members.len()).then(|| site.with_members(declared, members));
            }
            (Domain::Plain(Type::Integer), _) => value.as_integer()?.into(),
            (Domain::Plain(Type::Real | Type::Number), _) => value.as_number()?.into(),
            (Domain::Plain(Type::Boolean), Value::Logical(Logical::True | Logical::False, _))
            | (Domain::Plain(Type::Logical), Value::Logical(..)) => value.clone(),
            (Domain::Plain(Type::String(width)), Value::String(text, _))
            | (Domain::Plain(Type::Binary(width)), Value::Binary(text, _))
                if fits(width, text) =>
            {
                value.clone()
            }
            (Domain::Enumeration(_, choices), Value::Enumeration(item, _)) if choices.items.contains(item) => {
                value.clone()
            }
            _ => return None,
        };
        Some(plain.tagged(site.tag()))
    }
}

pub(super) fn members_mut(value: &mut Value) -> Option<&mut Vec<Value>> {
    if let Value::Aggregate(aggregate) = value { Some(Arc::make_mut(aggregate).items_mut()) } else { None }
}
