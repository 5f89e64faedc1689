//! The live sources of `monitor`, and the wall clock that runs its timers.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::UNIX_EPOCH;

use flate2::write::GzEncoder;
use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

use crate::builder::pcapng::Pcapng;
use crate::builder::*;
use crate::run::{Run, Running, Status, e2shark};
use crate::signals::{CUT_SHORT, PATIENCE, Signal, make_fifo, wait_until};

const LOSS: &str = "packets may be lost";

/// A run that only a signal ends, with an accept timer of one second.
struct Live {
    running: Running,
    lines: Receiver<String>,
    _config: NamedTempFile,
}

impl Live {
    fn start(run: Run) -> Self {
        let config = NamedTempFile::new().unwrap();
        fs::write(&config, "[timers]\nresponse = \"500ms\"\naccept = \"1s\"\n").unwrap();
        let mut running = run.args(&["-T", "ndjson", "--config"]).arg(config.path()).says(CUT_SHORT).spawn();
        let (output, (send, lines)) = (BufReader::new(running.child.stdout.take().unwrap()), channel());
        std::thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| send.send(line)));
        Self { running, lines, _config: config }
    }

    /// The next record of this kind.
    #[track_caller]
    fn next(&self, kind: &str) -> Value {
        loop {
            let record: Value = serde_json::from_str(&self.lines.recv_timeout(PATIENCE).unwrap()).unwrap();
            if record["record"] == kind {
                return record;
            }
        }
    }

    /// Holds the program still while the test changes its input.
    fn while_stopped(&self, change: impl FnOnce()) {
        self.running.signal(Signal::STOP);
        wait_until("it stops", || self.running.kernel_says("status", "State:").starts_with('T'));
        change();
        self.running.signal(Signal::CONT);
    }

    /// Gives the records that were not yet taken.
    #[track_caller]
    fn end(self) -> Vec<Value> {
        self.running.interrupt(Signal::TERM);
        self.lines.iter().map(|line| serde_json::from_str(&line).unwrap()).collect()
    }
}

fn stamped_now(capture: &Capture) -> Vec<u8> {
    let at = UNIX_EPOCH.elapsed().unwrap() - START;
    pcap(&capture.frames.iter().map(|frame| Frame { at, ..frame.clone() }).collect::<Vec<_>>())
}

fn pcap(frames: &[Frame]) -> Vec<u8> {
    Capture::ethernet(frames.into()).pcap()
}

fn ignored_request() -> Capture {
    let (scenario, link) = one_link();
    link.at(100.ms()).heartbeat();
    link.at(500.ms()).ask(Initial, ESRK);
    scenario.capture()
}

#[test]
fn an_ignored_request_shows_although_no_packet_follows() {
    for threads in ["1", "2"] {
        let mut live = Live::start(e2shark(&["monitor", "-", "--threads", threads]));
        live.running.feed(&stamped_now(&ignored_request()));
        assert_eq!(live.next("transaction")["cause"], "peer-silent");
        live.end();
    }
}

#[test]
fn a_compressed_fifo_holds_nothing_back() {
    let folder = tempfile::tempdir().unwrap();
    let fifo = folder.path().join("fifo");
    make_fifo(&fifo);
    let live = Live::start(e2shark(&["monitor"]).arg(&fifo).may_say("cut short at byte"));
    let mut packer = GzEncoder::new(File::create(&fifo).unwrap(), flate2::Compression::fast());
    packer.write_all(&stamped_now(&ignored_request())).unwrap();
    packer.flush().unwrap();
    assert_eq!(live.next("transaction")["cause"], "peer-silent");
    live.end();
}

#[test]
fn the_wall_clock_leaves_a_replay_alone() {
    let mut live = Live::start(e2shark(&["monitor", "-"]));
    live.running.feed(&ignored_request().pcap());
    live.next("link");
    std::thread::sleep(2.s());
    assert!(live.end().iter().all(|record| record["outcome"] != "unanswered"));
}

#[test]
fn a_quiet_time_before_the_end_is_no_ones_fault() {
    let mut live = Live::start(e2shark(&["transactions", "-"]));
    live.running.feed(&stamped_now(&ignored_request()));
    assert_eq!(live.next("transaction")["kind"], "heartbeat");
    std::thread::sleep(2.s());
    assert_eq!(live.end()[0]["cause"], "capture-ended");
}

#[test]
fn only_a_reset_that_is_exactly_in_sequence_is_believed_at_once() {
    let scenario = Scenario::default();
    let doubtful = scenario.at(0.s()).connect(MPC, EAST);
    doubtful.at(1.s()).heartbeat();
    doubtful.at(2.s()).miss_bytes(Mpc, 500);
    doubtful.at(3.s()).reset(Mpc);
    let plain = scenario.at(4.s()).connect(MPC, WEST);
    plain.number_from(70_000, 90_000);
    plain.at(5.s()).heartbeat();
    plain.at(6.s()).reset(Mpc);
    let mut live = Live::start(e2shark(&["monitor", "-", "-Y", "event == closed"]));
    live.running.feed(&stamped_now(&scenario.capture()));
    let closed = live.next("link");
    assert_eq!((&closed["link"], &closed["close"]), (&2.into(), &"reset".into()));
    live.end();
}

/// For each of the files, the frames of one request that gets an error. The first has the handshake too.
fn refusals(files: u64) -> Vec<Vec<Frame>> {
    let (scenario, link) = one_link();
    for file in 0..files {
        link.at((10 * file + 1).s()).ask(Initial, ESRK).answer_after(100.ms(), Error(UnrecognizedKey));
    }
    let frames = scenario.capture().frames;
    frames.chunk_by(|a, b| a.at.as_secs() / 10 == b.at.as_secs() / 10).map(<[_]>::to_vec).collect()
}

fn following(folder: &TempDir) -> Run {
    e2shark(&["monitor", "--follow", "."]).in_folder(folder.path())
}

/// The file and the frame of the next request that fails.
#[track_caller]
fn next_place(live: &Live) -> String {
    let record = live.next("transaction");
    format!("{} {}", record["request_file"].as_str().unwrap(), record["request_frame"])
}

#[test]
fn a_ring_is_read_from_its_newest_file_as_names_are_used_again() {
    let (folder, files) = (tempfile::tempdir().unwrap(), refusals(7));
    let write =
        |file: usize| fs::write(folder.path().join(format!("e2.pcap{}", file % 3)), pcap(&files[file]));
    write(0).and(write(1)).unwrap();
    fs::write(folder.path().join("notes.txt"), "These are notes on the capture.").unwrap();
    let live = Live::start(following(&folder));
    assert_eq!(next_place(&live), "./e2.pcap1 1");
    for file in 2..7 {
        write(file).unwrap();
        assert_eq!(next_place(&live), format!("./e2.pcap{} 1", file % 3));
    }
    assert!(live.end().iter().all(|record| record["record"] != "transaction"));
}

#[test]
fn an_empty_folder_is_followed_as_its_files_grow_a_few_bytes_at_a_time() {
    let (folder, files) = (tempfile::tempdir().unwrap(), refusals(3));
    let live = Live::start(following(&folder));
    let mut first = File::create(folder.path().join("e2_00001_20260314143000.pcapng")).unwrap();
    for bytes in Pcapng::of(&files[0]).0.chunks(70) {
        first.write_all(bytes).unwrap();
        std::thread::sleep(30.ms());
    }
    assert_eq!(next_place(&live), "./e2_00001_20260314143000.pcapng 4");
    first.write_all(&Pcapng(Vec::new()).packets(&files[1]).0).unwrap();
    assert_eq!(next_place(&live), "./e2_00001_20260314143000.pcapng 8");
    // A time with no packet leaves an empty file, which is no loss.
    fs::write(folder.path().join("e2_00002_20260314143015.pcapng"), Pcapng::of(&[]).0).unwrap();
    fs::write(folder.path().join("e2_00003_20260314143020.pcapng"), Pcapng::of(&files[2]).0).unwrap();
    assert_eq!(next_place(&live), "./e2_00003_20260314143020.pcapng 1");
    live.end();
}

#[test]
fn a_file_that_is_compressed_after_its_turn_is_read_once() {
    let (folder, files) = (tempfile::tempdir().unwrap(), refusals(3));
    let path = |name: &str| folder.path().join(name);
    let pack = |name: &str, frames: &[Frame]| {
        let mut packer = GzEncoder::new(File::create(path(name)).unwrap(), flate2::Compression::fast());
        packer.write_all(&pcap(frames)).unwrap();
    };
    fs::write(path("1430.pcap"), pcap(&files[0])).unwrap();
    let live = Live::start(following(&folder));
    assert_eq!(next_place(&live), "./1430.pcap 4");
    live.while_stopped(|| {
        pack("1430.pcap.gz", &files[0]);
        fs::remove_file(path("1430.pcap")).unwrap();
        pack("1435.pcap.gz", &files[1]);
        fs::write(path("1440.pcap"), pcap(&files[2])).unwrap();
    });
    assert_eq!([next_place(&live), next_place(&live)], ["./1435.pcap.gz 1", "./1440.pcap 1"]);
    live.end();
}

#[test]
fn a_file_that_is_overwritten_or_deleted_unread_is_announced() {
    let names = [
        (["e2.pcap0", "e2.pcap0"], "e2.pcap0: overwritten"),
        (["e2.pcap0", "e2.pcap2"], "e2.pcap2: a rotated file seems to be missing"),
    ];
    for ([first, next], warning) in names {
        let (scenario, link) = one_link();
        link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), Error(UnrecognizedKey));
        link.at(2.s()).ask(Initial, ESRK).answer_after(500.ms(), agps(CALLER));
        link.at(30.s()).ask(Initial, ESRK).answer_after(100.ms(), Error(UnrecognizedKey));
        link.at(40.s()).heartbeat();
        link.at(60.s()).heartbeat();
        let mut frames = scenario.capture().frames;
        let later = frames.split_off(frames.partition_point(|frame| frame.at < 30.s()));
        frames.retain(|frame| frame.at < 2500.ms());

        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(first), pcap(&frames)).unwrap();
        let live = Live::start(following(&folder).says(warning).says(LOSS));
        live.next("transaction");
        live.while_stopped(|| fs::write(folder.path().join(next), pcap(&later)).unwrap());
        let mut records = vec![live.next("transaction")];
        records.extend(live.end());
        assert!(records.iter().any(|record| record["outcome"] == "error"));
        assert!(records.iter().all(|record| record["outcome"] != "unanswered"), "{records:?}");
    }
}

#[test]
fn the_wall_clock_runs_on_a_followed_file() {
    let folder = tempfile::tempdir().unwrap();
    let live = Live::start(following(&folder));
    fs::write(folder.path().join("e2.pcap"), stamped_now(&ignored_request())).unwrap();
    assert_eq!(live.next("transaction")["cause"], "peer-silent");
    live.end();
}

#[test]
fn a_folder_that_is_not_there_is_refused() {
    e2shark(&["monitor", "--follow", "absent"]).exits(Status::Refused).says("absent").check();
}

/// A folder that is the whole PATH. Each script notes its process and arguments there.
struct FakeTools(TempDir);

impl FakeTools {
    fn with(scripts: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, script) in scripts {
            let text = format!(
                "#!/bin/sh\nPATH=/usr/bin:/bin\necho $$ > pid\nprintf '%s|' \"$@\" > arguments\n{script}\n"
            );
            // Were this process to write it, a child of another test might still hold it open when it is run.
            let mut write = std::process::Command::new("sh");
            write.args(["-c", r#"printf %s "$1" > "$0" && chmod +x "$0""#]).arg(folder.path().join(name));
            assert!(write.arg(text).status().unwrap().success());
        }
        fs::write(folder.path().join("capture"), pcap(&refusals(1)[0])).unwrap();
        Self(folder)
    }

    fn monitor(&self) -> Run {
        e2shark(&["monitor", "-i", "tap0"]).env("PATH", self.0.path()).in_folder(self.0.path())
    }

    fn noted(&self, what: &str) -> String {
        fs::read_to_string(self.0.path().join(what)).unwrap_or_default()
    }

    fn has_stopped(&self) -> bool {
        let state = fs::read_to_string(Path::new("/proc").join(self.noted("pid").trim()).join("stat"));
        state.map_or(true, |state| state.contains(") Z "))
    }
}

const CAPTURES: &str = "cat capture; exec sleep 600";

#[test]
fn dumpcap_or_else_tcpdump_gets_the_filter_as_one_word_and_is_stopped() {
    let filter = "port 9200 or $(touch ran); x";
    for (names, arguments) in [
        (&["dumpcap", "tcpdump"][..], "-i|tap0|-s|0|-w|-|-B|32|-q|-f|"),
        (&["tcpdump"], "-i|tap0|-s|0|-w|-|-B|32768|-n|-U|--immediate-mode|--|"),
    ] {
        let tools = FakeTools::with(&names.iter().map(|name| (*name, CAPTURES)).collect::<Vec<_>>());
        let live = Live::start(tools.monitor().args(&["-f", filter]));
        assert_eq!(next_place(&live), "tap0 4");
        live.end();
        assert_eq!(tools.noted("arguments"), format!("{arguments}{filter}|"));
        assert!(tools.has_stopped());
    }
}

#[test]
fn a_program_is_stopped_before_its_first_packet_or_against_its_will() {
    for script in [": > ready; exec sleep 600", "trap '' TERM; cat capture; : > ready; exec sleep 600"] {
        let tools = FakeTools::with(&[("dumpcap", script)]);
        let live = Live::start(tools.monitor().may_say("No E2"));
        wait_until("it runs", || tools.0.path().join("ready").exists());
        live.end();
        assert!(tools.has_stopped());
    }
}

#[test]
fn a_program_is_stopped_when_the_output_cannot_be_written() {
    let tools = FakeTools::with(&[("dumpcap", CAPTURES)]);
    tools.monitor().args(&["-o", "absent/out"]).exits(Status::Refused).says("cannot write").check();
    assert!(tools.has_stopped());
}

#[test]
fn each_failure_of_the_program_says_what_to_do() {
    for (said, advice) in [
        ("You do not have permission to capture on device", "join the group wireshark"),
        ("There is no device named tap0 (No such device exists)", "`dumpcap -D` lists them"),
        ("Invalid capture filter for interface tap0", "correct -f"),
    ] {
        let tools = FakeTools::with(&[("dumpcap", &format!("echo '{said}' >&2; exit 1"))]);
        tools.monitor().exits(Status::Refused).says(said).says(advice).check();
    }
    FakeTools::with(&[]).monitor().exits(Status::Refused).says("install one").check();

    let tools = FakeTools::with(&[("dumpcap", CAPTURES)]);
    fs::set_permissions(tools.0.path().join("dumpcap"), fs::Permissions::from_mode(0o600)).unwrap();
    tools.monitor().exits(Status::Refused).says("join the group wireshark").check();
}

#[test]
fn a_program_that_dies_fails_the_run_after_its_packets_are_told() {
    for ending in ["kill -KILL $$", "exit 0"] {
        let tools = FakeTools::with(&[("dumpcap", &format!("cat capture; {ending}"))]);
        let records = tools.monitor().exits(Status::Refused).says("dumpcap stopped capturing").records();
        assert!(records.iter().any(|record| record["outcome"] == "error"));
    }
}
