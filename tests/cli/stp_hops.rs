//! A tap on each side of a transfer point, each with its own file and clock.

use crate::builder::sigtran::{Node, Tsn};
use crate::builder::ss7::Ss7Link;
use crate::builder::stp::Envelope;
use crate::builder::*;
use crate::run::e2shark;
use crate::stp::{ALI, BY_TITLE, CENTRE, MATE_STP, STP, TRANSLATED, answer, ask, association};

/// The STP's host on the MPC's side, where it has one for each side.
const STP_FAR_SIDE: Node = Node(9);
/// How far the clock at the MPC is ahead, in milliseconds.
const SKEWS: [i64; 7] = [0, 200, -200, 1500, -1500, 5000, -5000];

struct TwoTaps {
    at_esme: Scenario,
    at_mpc: Scenario,
    near: Ss7Link,
    far: Ss7Link,
    skew: i64,
    /// A request's, on the near hop and on the far.
    envelopes: [Envelope; 2],
}

impl TwoTaps {
    /// It begins with a call that is answered.
    fn new(far_host: Node, skew: i64) -> Self {
        Self::routed([BY_TITLE, TRANSLATED], far_host, skew)
    }

    fn by_point_code(far_host: Node, skew: i64) -> Self {
        Self::routed([Envelope::plain(ALI, CENTRE); 2], far_host, skew)
    }

    fn routed(envelopes: [Envelope; 2], far_host: Node, skew: i64) -> Self {
        let (at_esme, at_mpc) = (Scenario::default(), Scenario::default());
        let (near, far) = (association(&at_esme, ALI, STP), association(&at_mpc, far_host, CENTRE));
        // Both directions into the STP have one tag, so only their TSNs tell their chunks apart in an extract.
        far.number_after(Mpc, Tsn(1 << 24));
        let taps = Self { at_esme, at_mpc, near, far, skew, envelopes };
        taps.call(10.s(), 1);
        taps
    }

    fn far_time(&self, time: Duration) -> Duration {
        let skew = self.skew.unsigned_abs().ms();
        if self.skew < 0 { time - skew } else { time + skew }
    }

    fn ask(&self, time: Duration, tid: u32) {
        let [near, far] = self.envelopes;
        ask(&self.near, time, near, tid);
        ask(&self.far, self.far_time(time + 3.ms()), far, tid);
    }

    fn mpc_answers(&self, time: Duration, tid: u32) {
        reply(&self.far, self.far_time(time), tid);
    }

    fn call(&self, time: Duration, tid: u32) {
        self.ask(time, tid);
        self.mpc_answers(time + 400.ms(), tid);
        reply(&self.near, time + 403.ms(), tid);
    }

    /// Both taps watch until every timer has run out.
    fn files(self) -> Files {
        self.near.at(200.s()).acknowledge(Mpc);
        self.far.at(200.s()).acknowledge(Mpc);
        self.files_as_they_are()
    }

    fn files_as_they_are(self) -> Files {
        let folder = tempfile::tempdir().unwrap();
        for (name, scenario) in [("esme.pcap", self.at_esme), ("mpc.pcap", self.at_mpc)] {
            std::fs::write(folder.path().join(name), scenario.capture().pcap()).unwrap();
        }
        Files(folder)
    }
}

struct Files(tempfile::TempDir);

impl Files {
    fn rows(&self, command: &[&str], fields: &[&str]) -> Vec<String> {
        e2shark(command).args(&["esme.pcap", "mpc.pcap"]).in_folder(self.0.path()).rows(fields)
    }

    fn outcomes(&self) -> Vec<String> {
        self.rows(&["transactions"], &["outcome", "cause"])
    }

    fn extract(&self) -> Vec<u8> {
        let run = e2shark(&["extract", "-w", "-", "esme.pcap", "mpc.pcap"]).in_folder(self.0.path());
        run.says("wrote").bytes()
    }

    fn findings(&self) -> Vec<String> {
        self.rows(&["lint", "--fail-on", "never"], &["rule", "party"])
    }
}

fn reply(link: &Ss7Link, time: Duration, tid: u32) {
    let fixed_at = if tid == 1 { 5.s() } else { 55.s() };
    link.at(time).forward(Mpc, Envelope::plain(CENTRE, ALI), &answer(tid, CALLER, fixed_at));
    link.at(time + 1.ms()).acknowledge(Esme);
}

#[test]
fn a_message_counts_once_whichever_hop_is_stamped_first() {
    for far_host in [STP, STP_FAR_SIDE] {
        for skew in SKEWS {
            let files = TwoTaps::new(far_host, skew).files();
            assert_eq!(files.rows(&["summary"], &["messages", "transactions"]), ["2 1"], "{skew}");
            assert_eq!(files.outcomes(), ["result -"], "{skew}");
            assert_eq!(files.findings(), [""; 0], "{skew}");
        }
    }
}

#[test]
fn a_second_answer_is_found_whatever_the_skew() {
    for skew in SKEWS {
        for is_passed_on in [true, false] {
            let taps = TwoTaps::new(STP, skew);
            taps.mpc_answers(12.s(), 1);
            if is_passed_on {
                reply(&taps.near, 12_003.ms(), 1);
            }
            assert_eq!(taps.files().findings(), ["duplicate-response mpc"], "{skew}");
        }
    }
}

#[test]
fn a_silent_mpc_is_silent_whatever_the_skew() {
    for skew in SKEWS {
        let taps = TwoTaps::new(STP, skew);
        taps.ask(60.s(), 2);
        assert_eq!(taps.files().outcomes(), ["result -", "unanswered peer-silent"], "{skew}");
    }
}

/// The MPC answers a second request, and the tap at the ESME does not see that.
fn with_answer_only_at_mpc(far_host: Node, skew: i64) -> TwoTaps {
    let taps = TwoTaps::new(far_host, skew);
    taps.ask(60.s(), 2);
    taps.mpc_answers(60_400.ms(), 2);
    taps
}

#[test]
fn an_answer_that_the_stp_swallows_is_the_networks_failure() {
    for far_host in [STP, STP_FAR_SIDE] {
        for skew in SKEWS {
            let files = with_answer_only_at_mpc(far_host, skew).files();
            assert_eq!(files.outcomes(), ["result -", "unanswered answer-lost"], "{skew}");
            assert!(files.findings().contains(&"unanswered-request network".into()), "{skew}");
            assert!(!files.findings().iter().any(|finding| finding.ends_with("mpc")), "{skew}");
        }
    }
}

#[test]
fn a_swallowed_answer_is_still_listed() {
    let files = with_answer_only_at_mpc(STP, 0).files();
    let lost = files.rows(&["dissect", "--redact", "-Y", "tid == 00000002"], &["src"]);
    assert_eq!(lost, ["4-5-1", "4-5-2"]);
    assert_eq!(files.rows(&["links"], &["messages", "transactions", "unanswered_count"]), ["4 2 1"]);
}

#[test]
fn an_extract_of_two_hops_loses_no_answer() {
    let taps = TwoTaps::new(STP, 0);
    taps.call(60.s(), 2);
    let read_back = e2shark(&["transactions"]).reading_bytes(&taps.files().extract());
    assert_eq!(read_back.rows(&["outcome"]), ["result"; 2]);
}

#[test]
fn an_extract_neither_delivers_a_swallowed_answer_nor_blames_the_mpc() {
    for routing in [TwoTaps::new, TwoTaps::by_point_code] {
        for aborted in [None, Some(60_200.ms()), Some(64.s())] {
            let taps = routing(STP, 0);
            taps.ask(60.s(), 2);
            taps.mpc_answers(60_400.ms(), 2);
            if let Some(time) = aborted {
                taps.near.at(time).abort(Esme);
            }
            let extract = taps.files().extract();
            let causes = e2shark(&["transactions"]).reading_bytes(&extract).rows(&["cause"]);
            let blames_no_one = ["no-answer", "capture-gap", "capture-ended"].contains(&causes[1].as_str());
            assert!(blames_no_one, "{aborted:?}: {causes:?}");
        }
    }
}

#[test]
fn an_answer_that_the_stp_holds_for_long_is_not_lost() {
    let taps = with_answer_only_at_mpc(STP, 0);
    reply(&taps.near, 72.s(), 2);
    assert_eq!(taps.files().outcomes()[1], "result -");
}

#[test]
fn a_swallowed_answer_leaves_its_id_free() {
    let taps = with_answer_only_at_mpc(STP, 0);
    taps.call(90.s(), 2);
    assert_eq!(taps.files().outcomes(), ["result -", "unanswered answer-lost", "result -"]);
}

#[test]
fn a_swallowed_answer_locates_no_one() {
    let scenario = Scenario::default();
    let (near, far) = (association(&scenario, ALI, STP), association(&scenario, STP, CENTRE));
    ask(&near, 10.s(), BY_TITLE, 1);
    ask(&far, 10_003.ms(), TRANSLATED, 1);
    reply(&far, 10_400.ms(), 1);
    near.at(100.s()).acknowledge(Mpc);
    let calls = e2shark(&["calls"]).reading(&scenario.capture());
    assert_eq!(calls.rows(&["verdict", "failed_side", "mpc"]), ["no-position network 4-5-2"]);
}

#[test]
fn an_answer_that_the_esmes_tap_may_have_missed_stands() {
    let in_a_hole = with_answer_only_at_mpc(STP, 0);
    in_a_hole.near.at(60_403.ms()).miss_chunk(Mpc);
    in_a_hole.near.at(60_404.ms()).acknowledge(Esme);
    assert_eq!(in_a_hole.files().outcomes(), ["result -"; 2]);

    let after_the_file = with_answer_only_at_mpc(STP, 0);
    after_the_file.far.at(200.s()).acknowledge(Mpc);
    assert_eq!(after_the_file.files_as_they_are().outcomes(), ["result -"; 2]);
}

#[test]
fn a_swallowed_answer_needs_no_later_packet_at_the_mpc() {
    let taps = with_answer_only_at_mpc(STP, 0);
    taps.near.at(200.s()).acknowledge(Mpc);
    assert_eq!(taps.files_as_they_are().outcomes(), ["result -", "unanswered answer-lost"]);
}

#[test]
fn an_answer_by_the_mate_is_lost_only_if_the_mates_way_to_the_esme_is_captured() {
    for (is_captured, expected) in [(true, "unanswered answer-lost"), (false, "result -")] {
        let taps = TwoTaps::new(STP, 0);
        let far_mate = association(&taps.at_mpc, MATE_STP, CENTRE);
        taps.ask(60.s(), 2);
        reply(&far_mate, 60_400.ms(), 2);
        if is_captured {
            reply(&association(&taps.at_esme, ALI, MATE_STP), 60_403.ms(), 2);
        }
        taps.ask(90.s(), 3);
        reply(&far_mate, 90_400.ms(), 3);
        assert_eq!(taps.files().outcomes(), ["result -", "result -", expected]);
    }
}

#[test]
fn an_esme_that_closes_is_blamed_only_if_it_left_before_the_answer_could_come() {
    for skew in SKEWS {
        for (aborted, expected) in
            [(60_200.ms(), "link-closed esme"), (64.s(), "no-answer -"), (72.s(), "answer-lost network")]
        {
            let taps = with_answer_only_at_mpc(STP, skew);
            taps.near.at(aborted).abort(Esme);
            let calls = taps.files().rows(&["calls"], &["reasons", "failed_side"]);
            assert_eq!(calls.last().unwrap(), expected, "{skew}");
        }
    }
}

#[test]
fn an_stp_that_routes_by_point_code_is_not_taken_for_the_mpc() {
    for far_host in [STP, STP_FAR_SIDE] {
        for skew in SKEWS {
            let taps = TwoTaps::by_point_code(far_host, skew);
            ask(&taps.near, 60.s(), Envelope::plain(ALI, CENTRE), 2);
            taps.ask(90.s(), 3);
            let expected = ["result -", "unanswered no-answer", "unanswered peer-silent"];
            assert_eq!(taps.files().outcomes(), expected, "{skew}");
        }
    }
}

#[test]
fn a_close_by_an_stp_that_routes_by_point_code_is_the_networks() {
    let taps = TwoTaps::by_point_code(STP, 0);
    taps.far.at(60.s()).abort(Esme);
    taps.near.at(61.s()).abort(Mpc);
    assert_eq!(taps.files().rows(&["links"], &["closed_by"]), ["network"]);
}
