//! The progress line of a campaign. It is shown only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::campaign::CampaignProgress;
use crate::cli::CommandResult;
use crate::text::printable;

pub(super) struct ProgressLine {
    bar: ProgressBar,
    counts: String,
}

impl ProgressLine {
    pub(super) fn new() -> CommandResult<Self> {
        let style = ProgressStyle::with_template("{spinner} {elapsed_precise} {wide_msg}")?;
        let bar = ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(200));
        Ok(Self { bar, counts: "0 runs".to_owned() })
    }

    pub(super) fn show(&mut self, progress: &CampaignProgress) {
        self.bar.set_message(match *progress {
            CampaignProgress::Ran(record) | CampaignProgress::Found(record) => {
                let rate = record.runs as f64 / self.bar.elapsed().as_secs_f64().max(0.001);
                self.counts =
                    format!("{} runs, {rate:.0} a second, {} distinct failures", record.runs, record.failures.len());
                self.counts.clone()
            }
            CampaignProgress::Shrinking { cause, left, noun } => {
                format!("{}; shrinking, {left} {noun} left: {}", self.counts, printable(cause))
            }
        });
    }
}
