//! Sites for the unit tests of this and later stages.

use super::{CarrierNames, Carriers, Site, Topology};
use crate::base::notices::Notices;
use crate::base::time::Span;
use crate::capture::Watch;
use crate::codec::codes::RequestType::Initial;
use crate::codec::parameters::Identifier;
use crate::pairing::examples::{at, mpc, request};
use crate::pairing::{Link, Timers, Transaction};

pub fn watch_until(second: i64) -> Watch {
    Watch::over(vec![[Span { start: at(0), end: at(second) }].into_iter().collect()])
}

/// `companies` gives the number of an MPC and a company ID that it has sent.
pub fn site(links: &[Link], companies: &[(u8, &str)], requests: &[Transaction], capture_end: i64) -> Site {
    let notices = &Notices::default();
    let mut carriers = Carriers::new(&CarrierNames::default(), notices);
    for (number, company) in companies {
        let mut answered = request(0, Initial, "7205550101");
        answered.responder.node = mpc(*number);
        answered.parameters.company_id = Some(Identifier::new(company.as_bytes()));
        carriers.carrier_of(&answered);
    }
    let mut topology = Topology::new(Timers::default(), notices);
    requests.iter().for_each(|request| topology.add_request(request));
    links.iter().for_each(|link| topology.add_link(link.clone()));
    topology.take_site(&watch_until(capture_end), &carriers)
}
