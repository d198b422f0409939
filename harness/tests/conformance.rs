//! Every case of the bundled modules, against the built-in implementation.

fn main() -> std::process::ExitCode {
    stepconform::Harness::new(stepconform::BuiltIn::new()).test()
}
