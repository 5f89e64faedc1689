//! A probe's view of a carrier's core network, at a thousand requests a second on one association.

use std::io::{self, Write};

use super::legs::{ansi41, diameter, isup};
use super::sigtran::{Node, Route, m3ua_between};
use super::ss7::Ss7Link;
use super::workload::{phone_number, write_records};
use super::*;

const MPC_CODE: u32 = 0x04_0506;
const FIRST_SWITCH_CODE: u32 = 0x10_0000;
const CIRCUITS: u64 = 16_000;

#[derive(Clone, Copy, Debug)]
pub enum CoreWorkload {
    /// An MPC asks each of these in turn for a position, in ANSI-41.
    Switches(u64),
    /// Ordinary calls, each with its ACM.
    AnsweredIams,
    /// The same with no answers, so that each waits for its timer.
    UnansweredIams,
    /// Location updates of ordinary phones.
    Diameter,
}

impl CoreWorkload {
    pub fn write(self, requests: u64, out: &mut impl Write) -> io::Result<()> {
        let scenario = Scenario::default();
        let link = scenario.ss7_link(Route { from: Node(1), to: Node(2) });
        let (trunks, association) = (scenario.trunks(isup::TO_ROUTER), scenario.association());
        out.write_all(&pcap_header(LinkType::Ethernet))?;
        for number in 0..requests {
            let (time, phone) = (1.s() + number.ms(), phone_number(number));
            let circuit = trunks.circuit((number % CIRCUITS) as u16);
            let seize = || circuit.at(time).seize(isup::Iam::to("7205550123").calling(&phone));
            match self {
                Self::Switches(count) => ask_switch(&link, time, number, count),
                Self::AnsweredIams => seize().answer_after(20.ms(), isup::AddressComplete),
                Self::UnansweredIams => _ = seize(),
                Self::Diameter => {
                    let update =
                        diameter::update_location(diameter::Phone { number: &phone, ..diameter::PHONE });
                    association.at(time).command(Esme, update).answer_after(20.ms(), diameter::success());
                }
            }
            write_records(out, &scenario.take_frames_until(time))?;
        }
        write_records(out, &scenario.capture().frames)
    }
}

fn ask_switch(link: &Ss7Link, time: Duration, number: u64, switches: u64) {
    let (tid, switch) = (Tid(number as u32), FIRST_SWITCH_CODE + (number % switches) as u32);
    let request = query(tid, &ansi41::position_request(ansi41::GPOSREQ, Initial));
    link.at(time).send_sigtran(Mpc, m3ua_between(MPC_CODE, switch, &request));
    link.at(time + 2.ms()).acknowledge(Esme);
    let answer = response(tid, &ansi41::located(time));
    link.at(time + 20.ms()).send_sigtran(Esme, m3ua_between(switch, MPC_CODE, &answer));
    link.at(time + 22.ms()).acknowledge(Mpc);
}
