//! `browse` as a whole program. Its screens are tested beside its code.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::run::{Status, e2shark};

#[test]
fn with_no_terminal_it_names_the_plain_commands() {
    let run = e2shark(&["browse", "samples/outage.pcap"]).exits(Status::Refused);
    assert_eq!(run.says("needs a terminal").says("calls --timeline").text(), "");
}

#[test]
fn a_filter_that_no_list_takes_is_refused_at_once() {
    let run = e2shark(&["browse", "samples/outage.pcap", "-Y", "verdict == lost"]);
    run.exits(Status::Refused).says("is not one of").check();
}

/// A tmux server of our own, with one window of 80 by 24.
struct Tmux {
    folder: TempDir,
}

impl Tmux {
    /// `$B` in the command is `e2shark browse`. Afterwards the window says how it ended, and what it left.
    fn running(command: &str) -> Self {
        let tmux = Self { folder: tempfile::tempdir().unwrap() };
        let browse = tmux.path("browse");
        let program = env!("CARGO_BIN_EXE_e2shark");
        std::fs::write(
            &browse,
            format!("echo $$ > '{}'; exec '{program}' browse \"$@\"", tmux.path("pid").display()),
        )
        .unwrap();
        let script = format!(
            "ulimit -c 0; B='sh {}'; before=$(stty -g); {command}; status=$?; \
             test \"$before\" = \"$(stty -g)\" && echo \"restored after status $status.\"; sleep 600",
            browse.display()
        );
        tmux.run(&[
            "new-session",
            "-d",
            "-x",
            "80",
            "-y",
            "24",
            "-c",
            env!("CARGO_MANIFEST_DIR"),
            "sh",
            "-c",
            &script,
        ]);
        tmux
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn command(&self) -> Command {
        let mut command = Command::new("tmux");
        command.args(["-u", "-f", "/dev/null", "-S"]).arg(self.path("socket")).env_remove("NO_COLOR");
        command
    }

    fn run(&self, arguments: &[&str]) -> String {
        let output = self.command().args(arguments).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn press(&self, keys: &[&str]) -> &Self {
        self.run(&[&["send-keys"], keys].concat());
        self
    }

    #[track_caller]
    fn shows(&self, wanted: &str) -> &Self {
        let give_up = Instant::now() + Duration::from_secs(120);
        loop {
            let screen = self.run(&["capture-pane", "-p", "-J"]);
            if screen.contains(wanted) {
                return self;
            }
            assert!(Instant::now() < give_up, "no {wanted:?} in:\n{screen}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    #[track_caller]
    fn is_restored_after(&self, status: i32) {
        self.shows(&format!("restored after status {status}."));
        assert_eq!(self.run(&["display-message", "-p", "#{alternate_on} #{cursor_flag}"]), "0 1\n");
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        let _ = self.command().arg("kill-server").output();
    }
}

#[test]
#[ignore = "needs tmux"]
fn it_goes_from_an_incident_to_the_byte_and_writes_an_extract() {
    let tmux = Tmux::running("$B samples/site");
    tmux.shows("1 of 3 incidents").press(&["Down", "Enter"]).shows("1 of 11 calls");
    tmux.press(&["End"])
        .shows("11 of 11 calls")
        .press(&["PageUp", "Home", "Enter"])
        .shows("The PSAP got no position");
    tmux.press(&["Enter"]).shows("Error Code: Unrecognized key").shows("0000  e4");
    tmux.run(&["resize-window", "-x", "150", "-y", "30"]);
    tmux.shows("│0000  e4");

    let extract = tmux.path("extract.pcapng");
    tmux.press(&["w", extract.to_str().unwrap(), "Enter"]).shows("of 1 transaction");
    tmux.press(&["q"]).is_restored_after(0);
    assert_eq!(e2shark(&["transactions"]).arg(extract).rows(&["error"]), ["unrecognized-key"]);
}

#[test]
#[ignore = "needs tmux"]
fn the_terminal_is_restored_however_it_ends() {
    for (signal, status) in [("INT", 0), ("TERM", 0), ("HUP", 129), ("QUIT", 131)] {
        let tmux = Tmux::running("$B samples/outage.pcap");
        tmux.shows("[2 Calls]");
        let kill = format!("kill -{signal} $(cat '{}')", tmux.path("pid").display());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        tmux.is_restored_after(status);
    }
    let tmux = Tmux::running("$B samples/outage.pcap absent.pcap");
    tmux.shows("! 1 warning").press(&["/", "C-c"]).shows("absent.pcap").is_restored_after(2);
}

#[test]
#[ignore = "needs tmux"]
fn it_reads_a_pipe_and_obeys_no_color() {
    let has_colour = |command| {
        let tmux = Tmux::running(command);
        tmux.shows("1 of 4 calls");
        tmux.run(&["capture-pane", "-p", "-e"]).contains("\x1b[38;5")
    };
    assert!(has_colour("cat samples/outage.pcap | $B -"));
    assert!(!has_colour("NO_COLOR=1 $B samples/outage.pcap"));
}
