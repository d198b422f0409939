//! Values that do not have the type of their attribute.

use crate::express::{AggregateKind, Domain, EntityId, Schema, Slot, Type};
use crate::generate::dice::Dice;
use crate::generate::survey::{Survey, holds};
use crate::generate::workshop::Site;
use crate::part21::draft::{Draft, Record, Value};
use crate::population::{InstanceId, Population};

/// The most members or characters that are written to pass an upper bound.
const EXCESS_LIMIT: usize = 1000;

/// The file once for each way of giving a slot a wrong value, in a random order.
pub(super) fn damaged(population: &Population, id: InstanceId, slot: usize, dice: &mut Dice) -> Vec<Draft> {
    let (schema, layout, draft) = (&*population.schema, population.layout(id), population.to_draft());
    let site = Site::of_slot(schema, layout, id, slot);
    let Some(value) = parameter(&mut population.to_record(id), population, id, slot).cloned() else {
        return Vec::new();
    };
    let mut wrong = match layout.slots[slot].is_derived {
        true => vec![Value::Unset, Value::Integer(1)],
        false => vec![Value::Derived],
    };
    wrong.extend((!site.is_optional).then_some(Value::Unset));
    let stranger = population
        .ids()
        .find(|&it| !holds(schema, &layout.slots[slot], population.layout(it)))
        .map(|it| population[it].name);
    wrong_values(schema, &site, &value, stranger, &mut wrong);
    let with_value = |value: &Value| {
        let mut draft = draft.clone();
        *parameter(&mut draft.records[id.index()], population, id, slot)? = value.clone();
        Some(draft)
    };
    dice.rotation(&wrong).filter_map(with_value).collect()
}

/// The entities that a slot's original declaration takes, and a redeclaration does not.
pub(super) fn excluded_entities(schema: &Schema, slot: &Slot) -> Vec<EntityId> {
    let original = Slot { declarations: vec![slot.attribute], ..*slot };
    let is_excluded = |layout| holds(schema, &original, layout) && !holds(schema, slot, layout);
    let shapes = Survey::of(schema).shapes.iter().filter(|shape| is_excluded(&schema[shape.layout]));
    shapes.map(|shape| shape.entity).collect()
}

/// Where a record has the value of a slot.
pub(in crate::generate) fn parameter<'r>(
    record: &'r mut Record,
    population: &Population,
    id: InstanceId,
    slot: usize,
) -> Option<&'r mut Value> {
    if !record.complex {
        return record.parts.first_mut()?.values.get_mut(slot);
    }
    let (entity, slots) = population.layout(id).parts.iter().find(|(_, slots)| slots.contains(&slot))?;
    let keyword = population.schema[*entity].exchange_name;
    record.parts.iter_mut().find(|part| part.keyword.eq_ignore_ascii_case(&keyword))?.values.get_mut(slot - slots.start)
}

fn wrong_values<'a>(schema: &'a Schema, site: &Site<'a>, value: &Value, stranger: Option<u64>, wrong: &mut Vec<Value>) {
    match (value, site.domain(schema)) {
        (Value::List(members), Domain::Plain(Type::Aggregate(declared))) => {
            let (least, most) = site.sizes(schema);
            wrong.extend(least.checked_sub(1).map(|size| Value::List(members.iter().take(size).cloned().collect())));
            let Some((first, element)) = members.first().zip(site.element(schema)) else {
                return wrong.push(Value::Integer(1));
            };
            let with_first =
                |first: Value| Value::List([first].into_iter().chain(members[1..].iter().cloned()).collect());
            let repeated = |size: usize| Value::List(members.iter().cycle().take(size).cloned().collect());
            wrong.extend((most < EXCESS_LIMIT).then(|| repeated(most + 1)));
            wrong.extend((declared.unique || declared.kind == AggregateKind::Set).then(|| repeated(members.len() + 1)));
            wrong.extend((!declared.optional).then(|| with_first(Value::Unset)));
            wrong.push(first.clone());
            let mut wrong_members = Vec::new();
            wrong_values(schema, &element, first, stranger, &mut wrong_members);
            wrong.extend(wrong_members.into_iter().map(with_first));
        }
        (Value::Reference(_), _) => {
            wrong.extend(stranger.map(Value::Reference));
            wrong.extend([Value::String("#1".to_owned()), Value::List(vec![value.clone()])]);
        }
        (Value::Typed(_, inner), _) => {
            wrong.extend([(**inner).clone(), Value::Typed("NO_SUCH_TYPE".to_owned(), inner.clone())]);
            wrong.extend(stranger.map(Value::Reference));
        }
        (Value::String(_), domain) => {
            wrong.extend([Value::Integer(1), Value::Enumeration("T".to_owned())]);
            if let Domain::Plain(Type::String(Some(width))) = domain {
                let limit = width.width.fixed().and_then(|it| usize::try_from(it).ok()).filter(|&it| it < EXCESS_LIMIT);
                wrong.extend(limit.map(|limit| Value::String("w".repeat(limit + 1))));
            }
        }
        (Value::Enumeration(item), domain) => {
            wrong.extend([Value::Enumeration("NO_SUCH_ITEM".to_owned()), Value::String(item.clone())]);
            wrong.extend(matches!(domain, Domain::Plain(Type::Boolean)).then(|| Value::Enumeration("U".to_owned())));
        }
        (Value::Integer(_), _) => wrong.extend([Value::Real(1.5), Value::String("1".to_owned())]),
        _ => wrong.push(Value::String("1.5".to_owned())),
    }
}
