//! Mated transfer points that carry the same bytes for different parties.

use crate::builder::sigtran::{Node, Route};
use crate::builder::ss7::Ss7Link;
use crate::builder::stp::Address::{Code, Title};
use crate::builder::stp::{Address, Envelope};
use crate::builder::*;
use crate::run::e2shark;
use crate::stp::{ALI, BY_TITLE, CENTRE, MATE_STP, STP, answer, ask, asking, association};

const OTHER_CENTRE: Node = Node(3);
const OTHER_ALI: Node = Node(4);
const ALI_TITLE: Address = Title("3035550190");
const CENTRE_TITLE: Address = Title("3035550100");
const OTHER_CENTRE_TITLE: Address = Title("3035550101");

fn envelope(from: Node, to: Node, calling: Address, called: Address) -> Envelope {
    Envelope { label: Route { from, to }, calling, called }
}

fn reply(link: &Ss7Link, time: Duration, envelope: Envelope) {
    link.at(time).forward(Mpc, envelope, &answer(1, CALLER, 5.s()));
    link.at(time + 1.ms()).acknowledge(Esme);
}

fn outcomes(scenario: Scenario) -> Vec<String> {
    e2shark(&["transactions"]).reading(&scenario.capture()).rows(&["outcome"])
}

#[test]
fn two_esmes_in_step_each_get_their_answer() {
    for centre in [CENTRE_TITLE, Code(CENTRE)] {
        for lag in [10.ms(), 2.s()] {
            let scenario = Scenario::default();
            for (time, ali, title, stp) in
                [(10.s(), ALI, ALI_TITLE, STP), (10.s() + lag, OTHER_ALI, Title("3035550191"), MATE_STP)]
            {
                let near = association(&scenario, ali, stp);
                ask(&near, time, envelope(ali, stp, title, CENTRE_TITLE), 1);
                reply(&near, time + 400.ms(), envelope(stp, ali, centre, title));
            }
            assert_eq!(outcomes(scenario), ["result"; 2]);
        }
    }
}

#[test]
fn a_silent_mpc_is_not_hidden_by_its_mates_answer_to_the_same_id() {
    for ali in [ALI_TITLE, Code(ALI)] {
        let scenario = Scenario::default();
        let (silent, working) =
            (association(&scenario, STP, CENTRE), association(&scenario, MATE_STP, OTHER_CENTRE));
        ask(&silent, 10.s(), envelope(STP, CENTRE, ali, CENTRE_TITLE), 1);
        ask(&working, 10_005.ms(), envelope(MATE_STP, OTHER_CENTRE, ali, OTHER_CENTRE_TITLE), 1);
        reply(&working, 10_400.ms(), envelope(OTHER_CENTRE, MATE_STP, OTHER_CENTRE_TITLE, ali));
        silent.at(100.s()).acknowledge(Mpc);
        assert_eq!(outcomes(scenario), ["unanswered", "result"]);
    }
}

#[test]
fn a_translated_request_belongs_to_the_one_that_its_stp_received() {
    let scenario = Scenario::default();
    let (near, near_mate) = (association(&scenario, ALI, STP), association(&scenario, OTHER_ALI, MATE_STP));
    let far_mate = association(&scenario, MATE_STP, OTHER_CENTRE);
    ask(&near, 10.s(), BY_TITLE, 1);
    ask(&near_mate, 10_002.ms(), envelope(ALI, MATE_STP, Code(ALI), OTHER_CENTRE_TITLE), 1);
    far_mate.at(10_005.ms()).forward(
        Esme,
        envelope(MATE_STP, OTHER_CENTRE, Code(ALI), Code(OTHER_CENTRE)),
        &asking(1),
    );
    far_mate.at(10_006.ms()).duna(Mpc, OTHER_CENTRE);
    near.at(100.s()).acknowledge(Mpc);
    near_mate.at(100.s()).acknowledge(Mpc);
    let causes = e2shark(&["transactions"]).reading(&scenario.capture()).rows(&["cause"]);
    assert_eq!(causes, ["no-answer", "not-delivered"]);
}

#[test]
fn a_request_that_crosses_to_the_mate_unseen_counts_once() {
    for ali in [ALI_TITLE, Code(ALI)] {
        let scenario = Scenario::default();
        let (near, far) = (association(&scenario, ALI, STP), association(&scenario, MATE_STP, CENTRE));
        ask(&near, 10.s(), Envelope { calling: ali, ..BY_TITLE }, 1);
        ask(&far, 10_005.ms(), envelope(MATE_STP, CENTRE, ali, Code(CENTRE)), 1);
        far.at(100.s()).acknowledge(Mpc);
        assert_eq!(outcomes(scenario), ["unanswered"]);
    }
}
