//! Compares the values in seeded random messages with tshark's: `cargo test oracle -- --include-ignored`.

mod diameter;
mod isup;
mod map;
mod shapes;

use std::collections::BTreeMap;
use std::process::Command;

use crate::builder::{Capture, Dice};
use crate::run::e2shark;

/// How both programs' absent values are written.
const ABSENT: &str = "";

/// One value, by its field in each program.
pub struct Compared {
    ours: &'static str,
    theirs: &'static str,
    /// Turns tshark's text into ours.
    convert: fn(&str) -> String,
    /// With one, the two are compared as numbers.
    tolerance: Option<f64>,
}

/// Where tshark finds a field twice in a frame, its value is both, with a comma between.
pub fn same(ours: &'static str, theirs: &'static str) -> Compared {
    Compared { ours, theirs, convert: str::to_owned, tolerance: None }
}

impl Compared {
    /// It is not called for an absent value, and may return an empty one.
    pub fn converted(self, convert: fn(&str) -> String) -> Self {
        Self { convert, ..self }
    }

    pub fn within(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    fn agrees(&self, ours: &str, theirs: &str) -> bool {
        match (self.tolerance, ours.parse::<f64>(), theirs.parse::<f64>()) {
            (Some(tolerance), Ok(ours), Ok(theirs)) => (ours - theirs).abs() <= tolerance,
            _ => ours == theirs,
        }
    }
}

/// For a number that tshark writes as `0x0a`.
pub fn decimal(hex: &str) -> String {
    u64::from_str_radix(hex.trim_start_matches("0x"), 16).unwrap().to_string()
}

pub fn random_digits(dice: &mut Dice, count: u64) -> String {
    (0..count).map(|_| dice.roll(10).to_string()).collect()
}

pub fn named(names: &[&str], code: &str) -> String {
    names[code.parse::<usize>().unwrap()].into()
}

pub fn octets(dice: &mut Dice, count: usize) -> Vec<u8> {
    (0..count).map(|_| dice.roll(256) as u8).collect()
}

/// Both programs read a capture with one message a frame.
pub struct Oracle<'a> {
    pub capture: &'a Capture,
    /// Such as `-o` and a preference.
    pub tshark_options: &'a [&'a str],
    /// The display filter for the frames to compare. `dissect` must list each of them.
    pub tshark_filter: &'a str,
}

impl Oracle<'_> {
    /// A value that one has, the other must have too. Each must occur at least once.
    #[track_caller]
    pub fn assert_agrees(&self, values: &[Compared]) {
        let ours = self.our_rows(values);
        let theirs = self.their_rows(values);
        for (column, value) in values.iter().enumerate() {
            let mut occurs = false;
            for (frame, their_row) in &theirs {
                let our_row = ours.get(frame).unwrap_or_else(|| panic!("frame {frame} is not listed"));
                let (ours, theirs) = (&our_row[column], &their_row[column]);
                let theirs = if theirs == ABSENT { ABSENT.into() } else { (value.convert)(theirs) };
                assert!(
                    value.agrees(ours, &theirs),
                    "frame {frame}: {} is {ours:?}, but tshark's {} is {theirs:?}",
                    value.ours,
                    value.theirs
                );
                occurs |= ours != ABSENT;
            }
            assert!(occurs, "no frame has {}", value.ours);
        }
    }

    fn our_rows(&self, values: &[Compared]) -> RowsByFrame {
        let fields: Vec<_> = ["frame"].into_iter().chain(values.iter().map(|value| value.ours)).collect();
        let run = e2shark(&["dissect", "-T", "fields", "-e", &fields.join(",")]);
        rows_by_frame(&run.reading(self.capture).text())
    }

    fn their_rows(&self, values: &[Compared]) -> RowsByFrame {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, self.capture.pcap()).unwrap();
        // tshark fills only one column of a field that is asked for twice.
        let mut fields: Vec<_> = values.iter().map(|value| value.theirs).collect();
        fields.sort_unstable();
        fields.dedup();
        let mut tshark = Command::new("tshark");
        tshark.arg("-nr").arg(file.path()).args(self.tshark_options);
        tshark.args(["-Y", self.tshark_filter, "-T", "fields", "-e", "frame.number"]);
        let output = tshark.args(fields.iter().flat_map(|field| ["-e", field])).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

        let mut rows = rows_by_frame(&String::from_utf8_lossy(&output.stdout));
        for row in rows.values_mut() {
            *row = values
                .iter()
                .map(|value| row[fields.binary_search(&value.theirs).unwrap()].clone())
                .collect();
        }
        rows
    }
}

type RowsByFrame = BTreeMap<u32, Vec<String>>;

/// Each line is a frame number and its values, with tabs between.
fn rows_by_frame(text: &str) -> RowsByFrame {
    let row = |line: &str| {
        let mut cells = line.split('\t');
        (cells.next().unwrap().parse().unwrap(), cells.map(String::from).collect())
    };
    text.lines().map(row).collect()
}
