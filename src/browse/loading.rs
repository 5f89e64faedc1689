//! The screen that shows how far the reading has got.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use ratatui::Frame;
use ratatui::layout::{Constraint, Flex, Layout, Margin};
use ratatui::text::Line;
use ratatui::widgets::LineGauge;

use super::Request;
use super::contents::Contents;
use super::job::Job;
use crate::analysis::{NotArchived, Progress};
use crate::base::text::Count;

const MEGABYTE: u64 = 1_000_000;

pub struct Loading {
    job: Job<Result<Contents, NotArchived>>,
    bytes_read: Arc<AtomicU64>,
    total_bytes: u64,
}

impl Loading {
    pub fn start(mut request: Request) -> Self {
        let bytes_read = Arc::new(AtomicU64::new(0));
        let counter = bytes_read.clone();
        request.analysis.progress = Arc::new(move |progress| {
            if let Progress::BytesRead(bytes) = progress {
                counter.store(bytes, Ordering::Relaxed);
            }
        });
        let total_bytes = request.analysis.inputs.files.iter().filter_map(|input| input.size).sum();
        Self {
            job: Job::start(|is_cancelled| Contents::read(request, is_cancelled)),
            bytes_read,
            total_bytes,
        }
    }

    pub fn result_within(&self, wait: Duration) -> Option<Result<Contents, NotArchived>> {
        self.job.result_within(wait)
    }

    pub fn draw(&self, frame: &mut Frame<'_>) {
        let read = self.bytes_read.load(Ordering::Relaxed).min(self.total_bytes);
        let [words, bar] = Layout::vertical([Constraint::Length(1); 2])
            .flex(Flex::Center)
            .areas(frame.area().inner(Margin::new(2, 0)));
        let [megabytes, total] = [read, self.total_bytes].map(|bytes| Count(bytes.div_ceil(MEGABYTE)));
        frame.render_widget(Line::raw(format!("Reading {megabytes} of {total} MB. Press q to quit.")), words);
        let share = read as f64 / self.total_bytes.max(1) as f64;
        frame.render_widget(LineGauge::default().filled_symbol("█").ratio(share), bar);
    }
}
