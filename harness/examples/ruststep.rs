//! The suites as the tests of a library: `cargo run --example ruststep`.

use stepconform::{Answer, Capability, Claims, Harness, Implementation, Input, Level, Part21Option};

struct Ruststep;

impl Implementation for Ruststep {
    fn claims(&self) -> Claims {
        // It does not know the escape `\S\`, and so ends a string at the apostrophe of `\S\'`.
        Claims::new("ruststep", "0.4.0")
            .claimed_by("the stepconform project, not by the vendor")
            .levels([Level::Arm, Level::Mim])
            .capabilities([Capability::Read])
            .part21_omits([Part21Option::S])
    }

    fn read(&self, input: &Input) -> Answer {
        Answer::from_result(ruststep::parser::parse(&input.text()))
    }
}

fn main() -> std::process::ExitCode {
    Harness::new(Ruststep).report("target/reports/ruststep").test()
}
