//! A relay, or a second attempt, changes no count.

use super::*;

/// The MME and the GMLC both dial the relay, so on each link the relay is the `Esme` side.
const RELAY: Listener = Listener::host(50).port(DIAMETER_PORT);
const DIALLING_MME: Dialer = Dialer::host(40);

struct Relayed {
    scenario: Scenario,
    near: TcpLink,
    far: TcpLink,
}

impl Relayed {
    /// The MME has sent a report at 1 s.
    fn new() -> Self {
        let scenario = Scenario::default();
        let [near, far] = [DIALLING_MME, GMLC].map(|dialler| scenario.at(0.s()).connect(dialler, RELAY));
        near.at(1.s()).command(Mpc, Self::report());
        Self { scenario, near, far }
    }

    fn report() -> Command {
        origination().numbered(1)
    }

    fn pass_on(&self) -> PendingCommand<'_, TcpLink> {
        self.far.at(1005.ms()).command(Esme, Self::report().relayed(900))
    }

    fn answer_mme(&self, time: Duration, reply: Reply) {
        self.near.at(time).send(Esme, &Self::report().answer(reply));
    }

    fn rows(self) -> Vec<String> {
        self.near.at(100.s()).watchdog();
        self.far.at(101.s()).watchdog();
        let fields = ["tid", "requester", "responder", "outcome", "latency_ms", "cause"];
        location_commands(&self.scenario.capture()).rows(&fields)
    }
}

#[test]
fn a_request_seen_on_both_hops_is_one_transaction() {
    let network = Relayed::new();
    network.pass_on().answer_after(30.ms(), success());
    network.answer_mme(1040.ms(), success());
    assert_eq!(network.rows(), ["00000001 198.51.100.40 198.51.100.7 result 40.0 -"]);
}

#[test]
fn a_relay_that_cannot_deliver_answers_for_itself() {
    let network = Relayed::new();
    network.answer_mme(1010.ms(), result_code(UNABLE_TO_DELIVER));
    assert_eq!(network.rows(), ["00000001 198.51.100.40 192.0.2.50 error 10.0 -"]);
}

#[test]
fn silence_behind_a_relay_is_the_last_hops() {
    let network = Relayed::new();
    network.pass_on();
    assert_eq!(network.rows(), ["00000001 198.51.100.40 198.51.100.7 unanswered - peer-silent"]);
}

#[test]
fn an_answer_that_the_relay_keeps_is_not_the_responders_silence() {
    let network = Relayed::new();
    network.pass_on().answer_after(30.ms(), success());
    assert_eq!(network.rows(), ["00000001 198.51.100.40 198.51.100.7 unanswered - answer-lost"]);
}

#[test]
fn a_request_sent_again_on_another_connection_is_settled_by_the_answer_there() {
    let network = Relayed::new();
    let standby = network.scenario.at(0.s()).connect(DIALLING_MME.port(40_500), RELAY);
    standby.number_from(50_000, 90_000);
    standby.at(4.s()).command(Mpc, Relayed::report().sent_again(77)).answer_after(40.ms(), success());
    assert_eq!(network.rows(), ["00000001 198.51.100.40 192.0.2.50 result 3040.0 -"]);
}

#[test]
fn two_hosts_may_use_one_end_to_end_id() {
    let network = Relayed::new();
    let other = Relayed::report().with(Avp::new(code::ORIGIN_HOST, "mme2.example.net")).relayed(900);
    network.far.at(1005.ms()).command(Esme, other).answer_after(30.ms(), success());
    network.answer_mme(1040.ms(), success());
    assert_eq!(network.rows().len(), 2);
}

#[test]
fn a_hop_that_is_read_after_the_answer_is_still_the_same_request() {
    let network = Relayed::new();
    network.answer_mme(1002.ms(), success());
    network.pass_on().answer_after(30.ms(), success());
    assert_eq!(network.rows(), ["00000001 198.51.100.40 192.0.2.50 result 2.0 -"]);
}
