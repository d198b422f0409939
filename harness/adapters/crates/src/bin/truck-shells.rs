//! `truck-shells INPUT` prints the shells that truck-stepio reads, as JSON by the names of their instances.

use std::collections::BTreeMap;
use std::error::Error;

use truck_stepio::r#in::{Table, ruststep};

fn main() -> Result<(), Box<dyn Error>> {
    let input = std::env::args_os().nth(1).ok_or("usage: truck-shells INPUT")?;
    let exchange = ruststep::parser::parse(&std::fs::read_to_string(input)?).map_err(|error| error.to_string())?;
    let table = Table::from_data_section(exchange.data.first().ok_or("the file has no DATA section")?);
    let mut shells = BTreeMap::new();
    for (instance, shell) in &table.shell {
        shells.insert(instance, table.to_compressed_shell(shell)?);
    }
    println!("{}", serde_json::to_string(&shells)?);
    Ok(())
}
