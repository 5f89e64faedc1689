//! A busy day: sixteen links and 200 transactions a second, whose answers overtake each other.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::wire::*;
use super::{Capture, From, pcap_header};

const LINKS: usize = 16;

/// Of each thousand requests 50 are heartbeats, 20 get an error and one no answer. Half the answers
/// have an address. Each request comes with `noise` segments of other traffic.
pub fn write(out: &mut impl Write, transactions: u64, noise: usize) -> io::Result<()> {
    let mut capture = Capture::default();
    let mut links: Vec<_> = (0..=LINKS as u8).map(|n| capture.connect(0, 10 + n, 40_000)).collect();
    // The segments to come, by time.
    let mut due = BTreeMap::<u64, Vec<(usize, From, Vec<u8>)>>::new();
    let mut state = 1_u64;
    let mut roll = |sides: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % sides
    };
    out.write_all(&pcap_header(1))?;
    for n in 0..transactions {
        let (at, link, number) = (1000 + n * 5, roll(LINKS as u64) as usize, |n: u64| {
            format!("{}55501{:02}", 200 + n / 100 % 700, n % 100)
        });
        let (position, latency) = (request(1, &number(n % 10_000)), 10 + roll(400) + roll(30) * roll(60));
        let (asked, answer) = match roll(1000) {
            0 => (position, None),
            1..=50 => (request(4, ""), Some((9, result(&[tlv(0xC0, &[10])])))),
            51..=70 => (position, Some((latency, error(4)))),
            other => {
                (position, Some((latency, result(&located(at, AGPS, &number(n))[..5 + other as usize % 2]))))
            }
        };
        let mut plan = |at, link, from, bytes| due.entry(at).or_default().push((link, from, bytes));
        plan(at, link, From::Esme, query(n, &asked));
        plan(at + 2, link, From::Mpc, Vec::new());
        (0..noise).for_each(|_| plan(at, LINKS, From::Esme, vec![0x17; 1400]));
        if let Some((latency, answer)) = answer {
            plan(at + latency, link, From::Mpc, response(n, &answer));
            plan(at + latency, link, From::Esme, Vec::new());
        }
        for (at, segments) in due.extract_if(..=if n + 1 < transactions { at } else { u64::MAX }, |_, _| true)
        {
            segments
                .into_iter()
                .for_each(|(link, from, bytes)| capture.segment(at, &mut links[link], from, "A", &bytes));
        }
        out.write_all(&std::mem::take(&mut capture).records())?;
    }
    Ok(())
}
