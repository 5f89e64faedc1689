//! The latency histogram under the table of statistics, with the figures that the table has no room for.

use super::text_style::TextStyle;
use crate::base::text::Count;
use crate::base::time::Elapsed;
use crate::stats::{Figures, LATENCY_BOUNDS};

const LONGEST_BAR: u64 = 40;

/// Empty if no request was answered.
pub fn latency_histogram(figures: &Figures, style: TextStyle) -> String {
    let counts = &figures.histogram;
    let Some(first) = counts.iter().position(|count| *count > 0) else { return String::new() };
    let last = counts.iter().rposition(|count| *count > 0).unwrap_or(first);
    let most = counts.iter().copied().fold(1, u64::max);
    let mut text = format!("\n{}\n", style.bold("Latency of position requests"));
    for (bucket, &count) in (first..).zip(&counts[first..=last]) {
        let label = match LATENCY_BOUNDS.get(bucket) {
            Some(bound) => format!("up to {}", Elapsed::millis(*bound)),
            None => "longer".into(),
        };
        let bar = "#".repeat((count * LONGEST_BAR).div_ceil(most) as usize);
        text += format!("  {label:13}{:>10}  {bar}", Count(count)).trim_end();
        text.push('\n');
    }
    text + "\n" + &style.fold("", &remarks(figures))
}

fn remarks(figures: &Figures) -> String {
    let mut text =
        format!("Past the response timer: {}. Past the accept timer: {}.", figures.slow, figures.late);
    if let Some(ack) = figures.ack.percentile(50)
        && let Some(rest) = figures.after_ack.percentile(50)
    {
        text += &format!(" Median {} to the acknowledgement, {} after it.", Elapsed(ack), Elapsed(rest));
    }
    if figures.positions > 0 {
        text += &format!(" Phase II: {} of {} positions.", Count(figures.phase2), Count(figures.positions));
    }
    if let Some(median) = figures.uncertainty.percentile(50)
        && let Some(high) = figures.uncertainty.percentile(95)
    {
        text += &format!(" Uncertainty: median {} m, p95 {} m.", nearest_metre(median), nearest_metre(high));
    }
    text
}

fn nearest_metre(millimetres: i64) -> i64 {
    (millimetres + 500) / 1000
}
