//! The progress bar of a long run, and the warnings that share standard error with it.

use std::io::IsTerminal;
use std::sync::Arc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::exit::say;
use crate::analysis::Progress;
use crate::base::notices::Notices;
use crate::capture::Inputs;

const SHOWN_AFTER: Duration = Duration::from_secs(1);

pub struct ProgressDisplay {
    bar: ProgressBar,
}

impl Default for ProgressDisplay {
    fn default() -> Self {
        Self { bar: ProgressBar::hidden() }
    }
}

impl ProgressDisplay {
    pub fn notices(&self) -> Notices {
        let bar = self.bar.clone();
        Notices::new(move |text| bar.suspend(|| say(&format!("warning: {text}"))))
    }

    /// The bar needs a terminal, and inputs of known size.
    pub fn follow(self, inputs: &Inputs) -> Arc<dyn Fn(Progress) + Send + Sync> {
        let total: Option<u64> = inputs.files.iter().map(|input| input.size).sum();
        let Some(total) = total.filter(|_| std::io::stderr().is_terminal()) else { return Arc::new(|_| {}) };
        let style = ProgressStyle::with_template("reading {wide_bar} {bytes}/{total_bytes}");
        let bar = self.bar.with_style(style.unwrap_or(ProgressStyle::default_bar()));
        bar.set_length(total);
        Arc::new(move |progress| match progress {
            Progress::BytesRead(bytes) => {
                if bar.is_hidden() && bar.elapsed() > SHOWN_AFTER {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                }
                bar.set_position(bytes);
            }
            Progress::Done => bar.finish_and_clear(),
        })
    }
}
