//! A story on each side of each boundary in the rules for calls. The accept timer is 15 s.

mod duplicates;
mod located;
mod sides;
mod starts;

use crate::builder::links::Links;
use crate::builder::*;

const ANOTHER_CALLER: Callback = Callback("3035550143");

/// A story on the links from one MPC to the east and west hosts.
fn on_two_hosts(story: impl FnOnce(&TcpLink, &TcpLink)) -> Capture {
    let links = Links::default();
    story(&links.open(MPC, EAST), &links.open(MPC, WEST));
    links.capture()
}

fn on_one_host(story: impl FnOnce(&TcpLink)) -> Capture {
    on_two_hosts(|east, _| story(east))
}

/// Requests for `ESRK` that are answered at once.
trait PromptExchange {
    fn initial(self, answer: impl Answer);
    fn rebid(self, answer: impl Answer);
}

impl PromptExchange for Moment<'_, TcpLink> {
    fn initial(self, answer: impl Answer) {
        self.ask(Initial, ESRK).answer_after(100.ms(), answer);
    }

    fn rebid(self, answer: impl Answer) {
        self.ask(UpdatedOrLastKnown, ESRK).answer_after(100.ms(), answer);
    }
}
