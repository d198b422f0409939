use super::compile::{Code, Compiler, Test};
use super::{Evaluator, Outcome};
use crate::express::*;
#[derive(Default)]
pub(super) struct Memory {}
pub(super) enum Shortcut {}
pub(super) fn recognise(_: &Schema, _: AlgorithmId) -> Option<Shortcut> {
    None
}
impl Compiler<'_> {
    pub fn planned_value(&self, _: &Expression) -> Option<Code> {
        None
    }
    pub fn planned_condition(&self, _: &Expression) -> Option<Test> {
        None
    }
}
impl Evaluator<'_> {
    pub(super) fn take_shortcut(&mut self, _: &Shortcut, _: usize) -> Option<Outcome> {
        None
    }
}
