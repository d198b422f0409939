//! Cases for the purposes that a module rules out by itself and a host allows, since it extends the module's SELECTs.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Deriver, Gap, Harvest};
use crate::express::{AttributeId, EntityId, NamedType, Schema};
use crate::suite::evidence::bases;
use crate::suite::host::counterpart;
use crate::suite::{Case, Demand, Purpose};
use crate::validate::{Constraint, constraints};

impl Deriver<'_> {
    /// They are files of the host from the start, and keep all of its rules.
    pub(super) fn cases_in_host(
        &self,
        host: &Arc<Schema>,
        open: &[&Purpose],
        gaps: &BTreeMap<String, Gap>,
    ) -> Vec<Case> {
        let ruled_out = open.iter().filter(|purpose| gaps.get(&purpose.id).is_some_and(|gap| gap.is_ruled_out));
        let restate = |&purpose: &&Purpose| {
            Some(Purpose { demand: restated(&purpose.demand, self.schema, host)?, ..purpose.clone() })
        };
        let purposes: Vec<Purpose> = ruled_out.filter_map(restate).collect();
        let deriver = Deriver { schema: host, mapping: None, ..*self };
        let (examples, awkward) = deriver.meet_declared(&Vec::from_iter(&purposes), &mut Harvest::default());
        let cases = examples.into_iter().map(|example| example.case).chain(awkward);
        cases.map(|case| Case { schema: host.name.to_string(), ..case }).collect()
    }
}

/// The same demand of the host's declarations, which go by name.
fn restated(demand: &Demand, home: &Schema, host: &Schema) -> Option<Demand> {
    let entity_in_host = |entity: EntityId| counterpart(home, entity, host);
    let attribute_in_host = |attribute: AttributeId| {
        let found = host.attribute_of(entity_in_host(home[attribute].owner)?, home[attribute].name)?;
        Some(host[found].original).filter(|&it| host[it].is_explicit())
    };
    let constraint_in_host = |constraint: Constraint| {
        let name = constraint.name(home)?;
        constraints(host).into_iter().find(|it| it.name(host).as_ref() == Some(&name))
    };
    Some(match *demand {
        Demand::Instance(entity) => Demand::Instance(entity_in_host(entity)?),
        Demand::Attribute { entity, attribute, present } => {
            Demand::Attribute { entity: entity_in_host(entity)?, attribute: attribute_in_host(attribute)?, present }
        }
        // A long form has the members of an extension in the SELECT that it extends.
        Demand::Member { select, member: NamedType::Entity(member) } => Demand::Member {
            select: bases(home, select).find_map(|base| host.type_named(&home[base].name))?,
            member: NamedType::Entity(entity_in_host(member)?),
        },
        Demand::Rule { constraint, kept } => Demand::Rule { constraint: constraint_in_host(constraint)?, kept },
        _ => return None,
    })
}
