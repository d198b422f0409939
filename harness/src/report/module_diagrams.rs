//! The EXPRESS-G diagrams of a module in `report.html`, marked with the verdicts on its test purposes.

use std::collections::{BTreeMap, VecDeque};

use serde::Serialize;

use crate::bundled::Schemas;
use crate::diagram::{Diagram, HOW_TO_READ, diagrams_with_purposes, to_svg, verdict_colour, verdict_sign};
use crate::judge::Verdict;
use crate::run::ModuleRecord;
use crate::suite::{Level, Module, Sources, module_purposes};

#[derive(Serialize)]
pub(super) struct ModuleDiagrams {
    /// It is empty if the results do not say what the module declares.
    levels: Vec<LevelDiagram>,
    legend: [LegendEntry; 4],
    how_to_read: &'static str,
}

#[derive(Serialize)]
struct LevelDiagram {
    level: Level,
    /// The SVG of each page.
    pages: Vec<String>,
}

#[derive(Serialize)]
struct LegendEntry {
    sign: &'static str,
    colour: &'static str,
    meaning: &'static str,
}

impl ModuleDiagrams {
    /// `None` if the run tested none of the module's purposes, so that there is nothing to mark.
    pub(super) fn of(module: &ModuleRecord, sources: &Sources) -> Option<Self> {
        let verdicts = Vec::from_iter(module.purposes.iter().map(|purpose| purpose.verdict));
        if verdicts.iter().all(|&verdict| verdict == Verdict::NotApplicable) {
            return None;
        }
        let (diagrams, verdicts) = of_bundled(module, sources).unwrap_or_else(|| (module.diagrams.clone(), verdicts));
        let drawable = diagrams.into_iter().filter(|(_, diagram)| diagram.is_consistent() && !diagram.is_empty());
        let levels = drawable.map(|(level, diagram)| {
            let (title, pages) = (format!("Test results on {}", diagram.title), diagram.pages(1, Some(&verdicts)));
            LevelDiagram { level, pages: pages.chunks(1).map(|page| to_svg(&title, page, pages.len())).collect() }
        });
        let legend = [
            (Verdict::Fail, "a test that holds it failed"),
            (Verdict::Inconclusive, "a test that holds it was inconclusive"),
            (Verdict::Pass, "every test that holds it passed"),
            (Verdict::NotApplicable, "untested"),
        ];
        let entry = |(it, meaning)| LegendEntry { sign: verdict_sign(it), colour: verdict_colour(it), meaning };
        Some(Self { levels: levels.collect(), legend: legend.map(entry), how_to_read: HOW_TO_READ })
    }
}

/// Results store no diagram of a bundled module, so it is drawn from this release's copy. The results may be of
/// another release, and a purpose that they do not have counts as untested.
fn of_bundled(record: &ModuleRecord, sources: &Sources) -> Option<(BTreeMap<Level, Diagram>, Vec<Verdict>)> {
    let is_named_by_part = sources.modules.is_empty() || sources.modules.contains(&record.part);
    if !record.diagrams.is_empty() || !is_named_by_part || !Module::is_bundled(&record.part) {
        return None;
    }
    let (module, catalogue) = (Module::open(record.part.as_ref(), &[]).ok()?, Schemas::bundled());
    if module.version != record.version {
        return None;
    }
    let mut stored = BTreeMap::<_, VecDeque<_>>::new();
    for purpose in &record.purposes {
        stored.entry((purpose.level, purpose.text.clone())).or_default().push_back(purpose.verdict);
    }
    let purposes = module_purposes(&module, &catalogue).ok()?;
    let verdicts = purposes.iter().map(|purpose| {
        let verdict = stored.get_mut(&(purpose.level, purpose.text.clone())).and_then(VecDeque::pop_front);
        verdict.unwrap_or(Verdict::NotApplicable)
    });
    Some((diagrams_with_purposes(&module, &catalogue, &purposes).ok()?, verdicts.collect()))
}
