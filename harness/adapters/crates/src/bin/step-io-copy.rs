//! `step-io-copy INPUT OUTPUT` reads a file into the model of step-io, and writes that model.

use std::error::Error;
use std::fs::File;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output] = &Vec::from_iter(std::env::args_os())[..] else {
        return Err("usage: step-io-copy INPUT OUTPUT".into());
    };
    let (model, report) = step_io::read(File::open(input)?)?;
    for warning in &report.parse_warnings {
        eprintln!("{warning}");
    }
    for (instance, reason) in &report.dropped {
        eprintln!("dropped #{instance}: {reason}");
    }
    Ok(step_io::write(&model, File::create(output)?)?)
}
