//! E2 links between two ALI hosts and two MPCs, in a capture that outlasts every timer.

use std::cell::RefCell;
use std::rc::Rc;

use super::*;

pub const MATE_MPC: Dialer = Dialer::host(8);

#[derive(Default)]
pub struct Links {
    scenario: Scenario,
    working: RefCell<Vec<Rc<TcpLink>>>,
}

impl Links {
    pub fn open(&self, mpc: Dialer, esme: Listener) -> Rc<TcpLink> {
        let link = Rc::new(self.open_until_it_fails(mpc, esme));
        self.working.borrow_mut().push(link.clone());
        link
    }

    /// A link that carries no heartbeat at the end.
    pub fn open_until_it_fails(&self, mpc: Dialer, esme: Listener) -> TcpLink {
        self.scenario.at(0.s()).connect(mpc, esme)
    }

    pub fn capture(self) -> Capture {
        let mut time = self.scenario.end() + 20.s();
        for link in self.working.take() {
            time += 100.ms();
            link.at(time).heartbeat();
        }
        self.scenario.capture()
    }
}
