//! The packets of chosen messages, as a pcapng with a comment on each message.

mod choice;
mod extractor;
mod holes;
mod pcapng;
mod picked;
mod picker;
mod renumbering;
mod safeguards;
mod segment_cutter;
mod ss7_acks;
mod tracing;
mod wanted;

use std::io::{self, Write};

use extractor::Extractor;

use crate::analysis::{Analysis, Chosen};
use crate::base::text::plural;
use crate::capture;

/// Returns a few words on what it wrote.
pub fn write_extract(chosen: &Chosen, analysis: &Analysis, out: &mut dyn Write) -> io::Result<String> {
    let redacts = analysis.redactor().is_some();
    let choice = tracing::packets_of(chosen, analysis);
    let mut extractor = Extractor::new(choice, redacts, analysis.inputs.precision, out)?;
    capture::read_all(&analysis.inputs, analysis.read, &analysis.notices, &mut extractor);
    let packets = extractor.finish()?;
    Ok(format!("wrote {} of {}", plural(packets, "packet"), plural(chosen.transactions, "transaction")))
}
