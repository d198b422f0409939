//! ruststep alone, with nothing of the harness: it reads standard input, and exits with 1 if it refuses the file.
//!
//! `harness/adapters/confirmations` confirms its failures with this, and `stepconform fuzz --exec` starts it.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::io::read_to_string(std::io::stdin())?;
    let is_accepted = ruststep::parser::parse(&text).inspect_err(|error| eprintln!("{error}")).is_ok();
    println!("{}", if is_accepted { "accepted" } else { "rejected" });
    std::process::exit(i32::from(!is_accepted))
}
