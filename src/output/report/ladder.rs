//! A call as a drawn ladder, from the same rungs as the text one.

use super::position_map::{position_map, positions_left_out};
use super::text::{Share, Text};
use crate::base::text::plural;
use crate::calls::{Call, Verdict};
use crate::output::conclusion::conclusion;
use crate::output::ladder_columns::{LadderColumn, columns};
use crate::output::timeline::{self, Rung};
use crate::output::words::{clock, file};
use crate::query::Context;

#[derive(askama::Template)]
#[template(path = "report/ladder.html")]
pub struct Ladder {
    heading: Text,
    verdict: Verdict,
    nodes: Vec<LadderNode>,
    rungs: Vec<DrawnRung>,
    left_out: Vec<String>,
    conclusion: Text,
    map_svg: String,
}

struct LadderNode {
    role: String,
    name: Text,
}

struct DrawnRung {
    time: String,
    arrow: Option<DrawnArrow>,
    text: Text,
    place: Option<Text>,
}

struct DrawnArrow {
    from: Share,
    to: Share,
}

impl Ladder {
    pub fn of(call: &Call, most_rungs: usize, context: &Context) -> Self {
        let columns = columns(&call.transactions);
        let rungs = timeline::rungs(call, context);
        let later_rungs = (rungs.len() > most_rungs).then(|| {
            let lines = plural(rungs.len() - most_rungs, "later line");
            format!("... and {lines}, which e2shark calls --timeline draws")
        });
        let node =
            |column: &LadderColumn| LadderNode { role: column.role(), name: Text::of(column.name(context)) };
        Self {
            heading: Text::of(timeline::heading(call, context)),
            verdict: call.verdict(),
            nodes: columns.iter().map(node).collect(),
            rungs: rungs.iter().take(most_rungs).map(|rung| drawn(rung, &columns, context)).collect(),
            left_out: [later_rungs, timeline::transactions_left_out(call), positions_left_out(call)]
                .into_iter()
                .flatten()
                .collect(),
            conclusion: Text::of(conclusion(call, context)),
            map_svg: position_map(call),
        }
    }
}

fn drawn(rung: &Rung, columns: &[LadderColumn], context: &Context) -> DrawnRung {
    let x = |column: usize| Share((column as f64 + 0.5) / columns.len() as f64);
    DrawnRung {
        time: clock(rung.time, context),
        arrow: rung
            .crossing(columns)
            .map(|crossing| DrawnArrow { from: x(crossing.from), to: x(crossing.to) }),
        text: Text::of(&rung.text),
        place: rung.place.map(|place| Text::of(format!("{}, frame {}", file(place, context), place.frame))),
    }
}
