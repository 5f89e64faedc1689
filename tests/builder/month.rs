//! A site over many days, on which links, MPCs and keys come and go. It is told a day at a time.

use std::io::{self, Write};

use super::workload::{phone_number, write_records};
use super::*;

const CARRIERS: [&str; 2] = ["ALPHA", "BRAVO"];
const KEYS_OF_A_DAY: u64 = 100;
const MINUTES_OF_A_DAY: u64 = 24 * 60;
const MINUTES_OF_A_LINK: u64 = 60;
const MINUTES_BETWEEN_CALLS: u64 = 5;

/// Each carrier has one link at a time, from a new port every hour. Two of three links die unclosed.
/// Each day brings new MPCs and new keys. A link carries a heartbeat and a call every five minutes.
pub struct Month {
    scenario: Scenario,
    links: Vec<TcpLink>,
    dice: Dice,
    minute: u64,
}

impl Month {
    pub fn begin(out: &mut impl Write) -> io::Result<Self> {
        out.write_all(&pcap_header(LinkType::Ethernet))?;
        Ok(Self { scenario: Scenario::default(), links: Vec::new(), dice: Dice::seeded(30), minute: 0 })
    }

    pub fn write_day(&mut self, out: &mut impl Write) -> io::Result<()> {
        for _ in 0..MINUTES_OF_A_DAY / MINUTES_BETWEEN_CALLS {
            if self.minute.is_multiple_of(MINUTES_OF_A_LINK) {
                self.redial();
            }
            (0..CARRIERS.len()).for_each(|carrier| self.converse(carrier));
            self.minute += MINUTES_BETWEEN_CALLS;
        }
        write_records(out, &self.scenario.take_frames_until(self.minute.minutes()))
    }

    fn redial(&mut self) {
        let now = self.minute.minutes();
        let round = self.minute / MINUTES_OF_A_LINK;
        for link in self.links.drain(..).filter(|_| round % 3 == 1) {
            link.at(now).close(Mpc);
            link.at(now + 1.ms()).close(Esme);
        }
        for carrier in 0..CARRIERS.len() as u64 {
            let host = 10 + self.minute / MINUTES_OF_A_DAY % 100 * 2 + carrier;
            let mpc = Dialer::host(host as u8).port(20_000 + (round % 40_000) as u16);
            let link = self.scenario.at(now + 1.s()).connect(mpc, EAST);
            link.number_from(self.dice.roll(1 << 31) as u32, self.dice.roll(1 << 31) as u32);
            self.links.push(link);
            // A stranger's attempt at another service is refused.
            let stranger = self.scenario.at(now + 2.s()).dial(mpc, WEST.port(1000 + (round % 40_000) as u16));
            stranger.at(now + 2001.ms()).reset(Esme);
        }
    }

    fn converse(&mut self, carrier: usize) {
        let link = &self.links[carrier];
        let now = self.minute.minutes() + 3.s() + 100.ms() * carrier as u32;
        link.at(now).heartbeat();
        let call = self.minute / MINUTES_BETWEEN_CALLS * CARRIERS.len() as u64 + carrier as u64;
        let key = phone_number(self.minute / MINUTES_OF_A_DAY * KEYS_OF_A_DAY + call % KEYS_OF_A_DAY);
        let request = link.at(now + 200.ms()).ask(Initial, Esrk(&key));
        let caller = phone_number(10_000 + call);
        match self.dice.roll(100) {
            0 => {}
            1..=2 => request.answer_after(100.ms(), Error(UnrecognizedKey)),
            _ => request.answer_after(300.ms(), agps(Callback(&caller)).sent_by(CARRIERS[carrier])),
        }
    }
}
