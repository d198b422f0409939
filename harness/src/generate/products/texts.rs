//! Names, numbers and descriptions: ordinary ones, and those that translators are known to spoil.

use super::ProductBuilder;

const NOUNS: [&str; 16] = [
    "bracket", "shaft", "wheel", "cover", "bolt", "nut", "plate", "housing", "gear", "spring", "frame", "lever", "pin",
    "seal", "rail", "motor",
];
/// The lengths of long names lie just above the limits that programs often have.
const LONG_LENGTHS: [usize; 5] = [33, 81, 130, 257, 1100];
const LONG_FILLER: &str = "hexagon socket head cap screw with reduced shank and captive washer ";

/// Pieces of text that try one weakness. A kind with no pieces stands for long names.
pub(super) struct OddText(&'static [&'static str]);

pub(super) static ODD_TEXTS: [OddText; 11] = [
    OddText(&[]),
    OddText(&["'", "''", "'''", "3''", "'s", "''''"]),
    OddText(&["\\", "\\\\", "C:\\new\\", "\\X2\\", "\\S\\a", "\\N\\"]),
    OddText(&[" ", "  ", "   "]),
    OddText(&["#12", "/*", "*/", "/* a */", ";", "(", ")", ",", "$", "=", "ENDSEC;", ".T."]),
    OddText(&["<b>", "&amp;", "&", "\"", "%s", "%", "{0}", "[1]", "|", "@", "~"]),
    OddText(&["/", ":", ":1", ".1", ".stp", "*", "?", "..", "=>", "_1", "(2)"]),
    OddText(&["007", "1e5", "0", "-1", "NULL", "NONE", "SOLID"]),
    OddText(&["é", "Ø8", "größe", "±0,1", "µm", "90°", "\u{a0}"]),
    OddText(&["Редуктор", "歯車", "Ω", "ő", "€", "e\u{301}", "‘", "עב"]),
    OddText(&["𠮷", "🔩", "𝛼"]),
];

impl OddText {
    pub(super) fn last_character(&self) -> char {
        self.0.iter().flat_map(|piece| piece.chars()).max().unwrap_or_default()
    }
}

impl ProductBuilder<'_> {
    /// A name that holds `number`, and so differs from the other names of its sort.
    pub(super) fn name(&mut self, number: usize) -> String {
        let noun = self.choices.one_of(NOUNS);
        let ordinary = match self.choices.below(4) {
            0 => format!("{noun}{number}"),
            1 => format!("{noun} {number}"),
            2 => format!("{}_{number}", noun.to_uppercase()),
            _ => format!("{}{}-{number}", noun[..1].to_uppercase(), &noun[1..]),
        };
        self.perhaps_odd(ordinary)
    }

    /// A part number or a reference designator. The closing letter keeps it unique, whatever is put around it.
    pub(super) fn code(&mut self, prefix: &str, number: usize) -> String {
        self.perhaps_odd(format!("{prefix}{number:03}A"))
    }

    pub(super) fn version(&mut self) -> String {
        let version = self.choices.one_of(["A", "B", "1", "03", "C.2", "rev a"]);
        self.perhaps_odd(version.to_owned())
    }

    fn perhaps_odd(&mut self, mut text: String) -> String {
        if !self.choices.chance(self.mix.odd_texts) {
            return text;
        }
        let Some(&OddText(pieces)) = self.choices.pick(&self.mix.odd_text_kinds) else { return text };
        for _ in 0..=self.choices.below(2) {
            text = match (self.choices.pick(pieces), self.choices.below(3)) {
                (None, _) => text.chars().chain(LONG_FILLER.chars().cycle()).take(self.long_length()).collect(),
                (Some(piece), 0) => format!("{text}{piece}x"),
                (Some(piece), 1) => format!("{text}{piece}"),
                (Some(piece), _) => format!("{piece}{text}"),
            };
        }
        text
    }

    fn long_length(&mut self) -> usize {
        self.choices.one_of(LONG_LENGTHS)
    }

    /// Gives some parts and usages the name of the one before, and leaves some usages without a name.
    pub(super) fn repeat_names(&mut self) {
        let design = &mut self.product.design;
        for position in 1..design.parts.len() {
            if self.choices.chance(self.mix.repeated_names) {
                design.parts[position].name = design.parts[position - 1].name.clone();
            }
        }
        for position in 1..design.usages.len() {
            if self.choices.chance(self.mix.repeated_names) {
                let is_unnamed = self.choices.one_in(3);
                design.usages[position].name =
                    if is_unnamed { String::new() } else { design.usages[position - 1].name.clone() };
            }
        }
    }
}
