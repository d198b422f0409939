//! Tests of the product as its users meet it.

mod browser;
mod command_line;
mod coverage;
mod exchange_files;
mod guides;
mod kit;
mod lint;
mod map;
mod processes;
mod reports;
mod run;
mod support;
