//! The `calls` command.

use std::sync::Arc;

use super::Exit;
use super::args::{Output, Reading};
use super::emitter::Emitter;
use super::outlet::look;
use super::session::Session;
use crate::output::sink::{Prose, Sink};
use crate::output::{timeline, views};
use crate::query::records::call;
use crate::track::{Call, CallDesk, Caller, Detail};

/// List each 9-1-1 call across links: was the caller located, and how soon?
///
/// A position counts only if the PSAP could use it. The verdict is phase2, phase1, no-position, or
/// unknown where the capture cannot tell.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark calls samples/outage.pcap -Y 'verdict == no-position'
  e2shark calls captures/ --find 303-555-0142 --timeline --tz America/Denver")]
pub struct Args {
    /// Draw each call as a ladder, and say whose side failed
    #[arg(long, conflicts_with_all = ["format", "fields"])]
    timeline: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

impl Caller for Emitter<Call> {
    fn call(&mut self, call: Box<Call>) {
        if self.selector.keeps(&call) {
            self.write(call);
        }
    }

    fn idle(&mut self) {
        self.sink.flush();
    }

    fn has_enough(&self) -> bool {
        self.is_done()
    }
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(call::fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let outlet = session.outlet(&args.output, fields)?;
    let (context, look) = (session.context.clone(), look(&outlet.out));
    let sink = match args.timeline {
        true => Sink::prose(
            Prose::paragraphs(move |call: &Call| timeline::ladder(call, &context, look)),
            outlet.out,
        ),
        false => outlet.located(views::calls())?,
    };
    let mut desk = CallDesk::new(
        Emitter::new(&session, selector, sink),
        session.pass.settings,
        if args.timeline { Detail::Stories } else { Detail::Verdicts },
        &session.pass.notices,
    );
    session.list(&mut desk);
    desk.caller.finish(&session)
}
