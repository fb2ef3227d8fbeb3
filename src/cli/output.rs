//! Standard output and standard error.

use crate::report::Table;
use crate::study::Outcome;
use crate::{Error, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::Write;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub(super) enum Format {
    #[default]
    Table,
    Csv,
    Json,
    Markdown,
    Latex,
}

pub(super) fn print(outcome: &Outcome, format: Format) -> Result<()> {
    let tables =
        |render: fn(&Table) -> String| outcome.tables.iter().map(render).collect::<Vec<_>>().join("\n");
    write(&match format {
        Format::Table => tables(Table::text),
        Format::Markdown => tables(Table::markdown),
        Format::Latex => tables(Table::latex),
        Format::Csv => outcome.csv.csv(),
        Format::Json => {
            let fields = [("schema".to_owned(), 1.into())].into_iter().chain(outcome.json.clone());
            format!("{:#}\n", serde_json::Value::Object(fields.collect()))
        }
    })
}

/// A reader that has seen enough, such as `head`, is no error.
pub(super) fn write(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Computation(format!("cannot write the results: {cause}")))
        }
        _ => Ok(()),
    }
}

/// A line on standard error. Control characters from a user's file must not reach the terminal.
pub(super) fn say(kind: &str, message: &str) {
    let message = message.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
    // There is nowhere left to report a failure to.
    writeln!(std::io::stderr(), "{kind}: {message}").ok();
}

/// It draws on standard error, and only if that is a terminal.
pub(super) fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {bar:20} {pos}/{len} {elapsed} {prefix}: {wide_msg}");
    let bar = ProgressBar::new(0)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(std::time::Duration::from_millis(150));
    }
    bar
}
