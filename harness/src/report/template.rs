//! Renders the templates of all HTML pages.

use std::fmt::Write;

use minijinja::value::Serde;
use minijinja::{Environment, Output, State, Value};
use serde::Serialize;

use crate::run::RunError;
use crate::text::printable_lines;

const TEMPLATES: &[(&str, &str)] = &[
    ("base.css", include_str!("templates/base.css")),
    ("validation.html", include_str!("templates/validation.html")),
    ("validation.css", include_str!("templates/validation.css")),
    ("pictures.html", include_str!("templates/pictures.html")),
    ("pictures.css", include_str!("templates/pictures.css")),
    ("comparison.html", include_str!("templates/comparison.html")),
    ("comparison.css", include_str!("templates/comparison.css")),
    ("report.html", include_str!("templates/report.html")),
    ("macros.html", include_str!("templates/macros.html")),
    ("summary.html", include_str!("templates/summary.html")),
    ("evidence.html", include_str!("templates/evidence.html")),
    ("tests.html", include_str!("templates/tests.html")),
    ("modules.html", include_str!("templates/modules.html")),
    ("diagrams.html", include_str!("templates/diagrams.html")),
    ("about.html", include_str!("templates/about.html")),
    ("paper.html", include_str!("templates/paper.html")),
    ("report.css", include_str!("templates/report.css")),
    ("report.js", include_str!("templates/report.js")),
];

pub(super) fn render_template(name: &str, page: impl Serialize) -> Result<String, RunError> {
    let render = || {
        let mut environment = Environment::new();
        environment
            .set_syntax(minijinja::syntax::SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build()?);
        environment.set_formatter(write_as_text);
        TEMPLATES.iter().try_for_each(|&(name, source)| environment.add_template(name, source))?;
        environment.get_template(name)?.render(Serde(page))
    };
    render().map_err(|error: minijinja::Error| RunError::new(format!("cannot draw {name}: {error:#}")))
}

/// Every value that a template prints passes through here, so none can become markup.
fn write_as_text(output: &mut Output, _: &mut State, value: &Value) -> Result<(), minijinja::Error> {
    let text = value.to_string();
    if value.is_safe() {
        return Ok(output.write_str(&text)?);
    }
    for character in printable_lines(&text).chars() {
        match character {
            '<' => output.write_str("&lt;"),
            '>' => output.write_str("&gt;"),
            '&' => output.write_str("&amp;"),
            '"' => output.write_str("&quot;"),
            _ => output.write_char(character),
        }?;
    }
    Ok(())
}
