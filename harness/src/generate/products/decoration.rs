//! What is said of the parts and usages: quantities, colours, properties and other statements.

use rustc_hash::FxHashSet;

use super::{GeneratedStatement, ProductBuilder, STATEMENT_KINDS};
use crate::product::{ApplicationProtocol, ColourDesign, PropertyDesign};

const NAMED_COLOURS: [&str; 8] = ["red", "green", "blue", "yellow", "magenta", "cyan", "black", "white"];
const MEASURE_UNITS: [&str; 9] = ["kg", "mm", "g", "inch", "pound", "mm2", "mm3", "degree", "s"];

impl ProductBuilder<'_> {
    pub(super) fn add_decoration(&mut self) {
        let mut design = std::mem::take(&mut self.product.design);
        let mut coloured_parts = FxHashSet::default();
        for part in &mut design.parts {
            if !part.solids.is_empty() && self.choices.chance(self.mix.colours) {
                coloured_parts.insert(part.key().to_owned());
                part.solids.iter_mut().for_each(|solid| solid.colour = Some(self.colour()));
                part.face_colour = self.choices.one_in(4).then(|| self.colour());
            }
            part.properties = self.properties(self.mix.properties);
            self.add_statements(part.key(), false);
        }
        for usage in design.usages.iter_mut().filter(|usage| usage.path.is_empty()) {
            if !usage.promissory && coloured_parts.contains(&usage.child) && self.choices.one_in(6) {
                usage.colour = Some(self.colour());
            }
            usage.quantity = self.choices.chance(self.mix.quantities).then(|| self.quantity());
            usage.properties = self.properties(self.mix.properties / 4);
            self.add_statements(usage.key(), true);
        }
        self.product.design = design;
    }

    fn colour(&mut self) -> ColourDesign {
        if self.choices.one_in(3) {
            ColourDesign::Named(self.choices.one_of(NAMED_COLOURS).to_owned())
        } else {
            ColourDesign::Rgb([(); 3].map(|()| self.choices.below(21) as f64 / 20.0))
        }
    }

    fn quantity(&mut self) -> (f64, String) {
        match self.choices.one_of(["each", "each", "m", "kg", "inch"]) {
            "each" => (self.choices.one_of([2.0, 5.0, 12.0, 300.0, 70_000.0]), "each".to_owned()),
            unit => (self.choices.one_of([2.5, 0.125, 40.0]), unit.to_owned()),
        }
    }

    fn properties(&mut self, rate: u8) -> Vec<PropertyDesign> {
        let count = if self.choices.chance(rate) { 1 + self.choices.below(3) } else { 0 };
        (1..=count).map(|number| self.property(number)).collect()
    }

    fn property(&mut self, number: usize) -> PropertyDesign {
        let mut property = PropertyDesign { name: self.name(number), ..PropertyDesign::default() };
        let value = self.choices.one_of([1.0, 1e3, 1e-3, 1e9]) * self.share();
        // AP214 has no items for integers and truth values.
        let kinds = if self.generator.protocol == ApplicationProtocol::Ap214 { 7 } else { 9 };
        match self.choices.below(kinds) {
            0 | 1 => property.text = Some(self.name(number)),
            2 | 3 => property.measure = Some((value, self.choices.one_of(MEASURE_UNITS).to_owned())),
            4 => property.real = Some(value * self.choices.one_of([1.0, -1.0])),
            5 => property.count = Some(self.choices.below(1000) as i64),
            6 => property.point = Some([(); 3].map(|()| self.choices.below(200) as f64)),
            7 => property.integer = Some(self.choices.one_of([3, 0, -40, 100_000])),
            _ => property.boolean = Some(self.choices.one_in(2)),
        }
        property
    }

    fn add_statements(&mut self, subject: &str, is_usage: bool) {
        for position in 0..self.mix.statements.len() {
            let (feature, rate) = self.mix.statements[position];
            if !self.choices.chance(if is_usage { rate / 4 } else { rate }) {
                continue;
            }
            let mut kinds = Vec::from_iter(STATEMENT_KINDS.iter());
            kinds.retain(|kind| {
                let is_of_module = self.generator.modules.as_ref().is_none_or(|parts| parts.contains(&kind.module));
                let suits_subject = kind.feature == feature && kind.about_a_usage == is_usage;
                is_of_module && suits_subject && kind.is_in(self.generator.protocol)
            });
            if let Some(&kind) = self.choices.pick(&kinds) {
                let text = self.name(self.product.statements.len() + 1);
                self.product.statements.push(GeneratedStatement { kind, subject: subject.to_owned(), text });
            }
        }
    }
}
