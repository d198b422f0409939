//! ruststep alone, with nothing of the harness, for `harness/adapters/findings.py` to confirm its failures.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::io::read_to_string(std::io::stdin())?;
    println!("{}", if ruststep::parser::parse(&text).is_ok() { "accepted" } else { "rejected" });
    Ok(())
}
