//! Formats values and instances for messages.

use super::{InstanceId, Population, Value};
use crate::express::Logical;
use crate::text::shortened;

const SHOWN_ITEMS: usize = 8;
const SHOWN_CHARACTERS: usize = 100;
const SHOWN_DEPTH: usize = 3;

impl Population {
    /// An instance with its entities, such as `#12 (product)`.
    pub(crate) fn describe(&self, id: InstanceId) -> String {
        format!("#{} ({})", self[id].name, self.schema.layout_name(self[id].layout))
    }

    /// What a message calls the instance that it is about, such as `this product`. Without one, it is the file.
    pub(crate) fn this_instance(&self, id: Option<InstanceId>) -> String {
        let Some(id) = id else { return "the file".to_owned() };
        // A complex instance is called by its most specific entity.
        let entities = self.layout(id).leaves.iter().map(|&leaf| &self.schema[leaf]);
        let entity = entities.max_by_key(|entity| (entity.lineage.len(), entity.exchange_name.as_str()));
        format!("this {}", entity.map_or("instance", |entity| entity.exchange_name.as_str()))
    }

    /// A value as EXPRESS would write it, shortened.
    pub fn show(&self, value: &Value) -> String {
        match value {
            Value::Instance(id) => self.describe(*id),
            _ => self.show_at(value, 0),
        }
    }

    fn show_at(&self, value: &Value, depth: usize) -> String {
        match value {
            Value::Indeterminate => "?".to_owned(),
            Value::Logical(Logical::True, _) => "TRUE".to_owned(),
            Value::Logical(Logical::False, _) => "FALSE".to_owned(),
            Value::Logical(Logical::Unknown, _) => "UNKNOWN".to_owned(),
            Value::Integer(integer, _) => integer.to_string(),
            Value::Real(real, _) => format!("{real:?}"),
            Value::String(text, _) => format!("'{}'", shortened(text, SHOWN_CHARACTERS).replace('\'', "''")),
            Value::Binary(bits, _) => format!("%{}", shortened(bits, SHOWN_CHARACTERS)),
            Value::Enumeration(item, _) => item.to_string(),
            Value::Instance(id) => format!("#{}", self[*id].name),
            Value::Aggregate(aggregate) => format!("[{}]", self.show_items(aggregate.items(), depth)),
            Value::Constructed(entity) => {
                format!("{}({})", self.schema.layout_name(entity.layout), self.show_items(&entity.values, depth))
            }
        }
    }

    fn show_items(&self, items: &[Value], depth: usize) -> String {
        let count = if depth < SHOWN_DEPTH { SHOWN_ITEMS } else { 0 };
        let mut shown: Vec<_> = items.iter().take(count).map(|item| self.show_at(item, depth + 1)).collect();
        if items.len() > count {
            shown.push(format!("… {} in all", items.len()));
        }
        shown.join(", ")
    }
}
