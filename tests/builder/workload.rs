//! A busy day: sixteen links and 200 transactions a second, whose answers overtake each other.

use std::io::{self, Write};

use super::*;

const LINKS: u8 = 16;
const POOLED_ESRKS: u64 = 10_000;

/// Of each thousand requests 50 are heartbeats, 20 get an error and one no answer. Half the answers
/// have an address.
pub struct Workload {
    pub transactions: u64,
    /// Full segments of other traffic.
    pub noise_per_request: usize,
}

impl Workload {
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let scenario = Scenario::default();
        let connect = |number| scenario.at(0.s()).connect(MPC.port(40_000), Listener::host(10 + number));
        let links: Vec<_> = (0..LINKS).map(connect).collect();
        let other_traffic = connect(LINKS);
        for link in &links {
            link.set_ack_delay(Esme, 0.s());
        }

        let mut dice = Dice::seeded(1);
        out.write_all(&pcap_header(LinkType::Ethernet))?;
        for number in 0..self.transactions {
            let time = 1.s() + (number * 5).ms();
            let link = &links[dice.roll(LINKS.into()) as usize];
            transact(link, time, number, &mut dice);
            for _ in 0..self.noise_per_request {
                other_traffic.at(time).push(Esme, &[0x17; 1400]);
            }
            write_records(out, &scenario.take_frames_until(time))?;
        }
        write_records(out, &scenario.capture().frames)
    }
}

fn transact(link: &TcpLink, time: Duration, number: u64, dice: &mut Dice) {
    let transaction = link.at(time).with(Tid(number as u32));
    let esrk = phone_number(number % POOLED_ESRKS);
    let latency = (10 + dice.roll(400) + dice.roll(30) * dice.roll(60)).ms();
    match dice.roll(1000) {
        0 => _ = transaction.ask(Initial, Esrk(&esrk)),
        1..=50 => transaction.heartbeat(),
        51..=70 => transaction.ask(Initial, Esrk(&esrk)).answer_after(latency, Error(UnrecognizedKey)),
        roll => {
            let mut answer = agps(Callback(&phone_number(number))).parameters(time);
            if roll % 2 == 0 {
                answer = answer.without(result_tag::LOCATION);
            }
            transaction.ask(Initial, Esrk(&esrk)).answer_after(latency, answer);
        }
    }
}

/// One of the hundred fictional numbers in each of 700 area codes.
pub(super) fn phone_number(number: u64) -> String {
    format!("{}55501{:02}", 200 + number / 100 % 700, number % 100)
}

pub(super) fn write_records(out: &mut impl Write, frames: &[Frame]) -> io::Result<()> {
    let mut records = Vec::new();
    for frame in frames {
        frame.append_record(&mut records);
    }
    out.write_all(&records)
}
