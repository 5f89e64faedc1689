//! What people bring from tshark: the flags that work here, and answers to those that do not.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

/// The ports of `-d tcp.port==9200,e2`. As in tshark they may be `9200-9203`, or the same as `9200:4`.
#[derive(Clone)]
pub struct DecodeAs(pub RangeInclusive<u16>);

impl FromStr for DecodeAs {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const USAGE: &str = "write it like tcp.port==9200,e2";
        let text = text.replace(' ', "").to_ascii_lowercase();
        let (selector, protocol) = text.split_once(',').ok_or(USAGE)?;
        let Some(ports) = selector.strip_prefix("tcp.port==").filter(|_| protocol == "e2") else {
            return Err("only tcp.port==N,e2 is ever needed: all else is found by its content, on any port");
        };
        let port = |text: &str| text.parse::<u16>().map_err(|_| USAGE);
        let range = if let Some((first, last)) = ports.split_once('-') {
            port(first)?..=port(last)?
        } else if let Some((first, count)) = ports.split_once(':') {
            let further = port(count)?.checked_sub(1).ok_or(USAGE)?;
            port(first)?..=port(first)?.checked_add(further).ok_or(USAGE)?
        } else {
            port(ports)?..=port(ports)?
        };
        if range.is_empty() { Err(USAGE) } else { Ok(Self(range)) }
    }
}

/// tshark's `-o tcp.check_checksum:TRUE` would send the output to a file of that name.
pub fn refuse_preference(path: PathBuf) -> Result<PathBuf, &'static str> {
    let is_word = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_lowercase())
            && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let name = path.to_str().and_then(|text| text.split_once(':')).map(|(name, _)| name);
    if name.is_some_and(|name| name.contains('.') && name.split('.').all(is_word)) {
        return Err(
            "-o names the output file, and settings go in --config; for a file of this name, put ./ before it",
        );
    }
    Ok(path)
}

const FLAGS: &[(&[&str], &str)] = &[
    (
        &["-z"],
        "`e2shark stats` gives figures (--interval 1m), `links` conversations, `lint` expert findings and `calls --timeline` flows",
    ),
    (&["-O"], "`e2shark dissect -V` shows the tree, and -Y chooses its messages"),
    (&["-j", "-J"], "-e chooses the fields of `e2shark dissect -T json`"),
    (&["-R", "--read-filter"], "use -Y, which selects after pairing"),
    (&["-2", "-M"], "leave it out, since answers are paired in one pass and in bounded memory"),
    (&["-N", "-H", "-W"], "nothing is looked up; give names to addresses under [names] in --config"),
    (&["-C"], "--config names a file of settings, and --profile the standard to judge by"),
    (&["-G"], "`e2shark fields` lists the fields, and `e2shark rules` the rules"),
    (&["-F", "-U", "--export-objects"], "`e2shark extract -w FILE` writes chosen calls as pcapng"),
    (
        &["-a", "-b", "-B", "-s", "-p", "-y", "-D", "-L"],
        "capture with dumpcap, and read its files or watch them with `e2shark monitor --follow FOLDER`",
    ),
    (&["--hexdump"], "`e2shark dissect -x` shows the bytes"),
    (&["-P", "-S", "-u"], "`e2shark dissect` writes a line for each message, and -t chooses its times"),
    (&["-Q", "--color"], "leave it out: only warnings go to standard error, and a terminal gets colour"),
    (
        &["-X", "--enable-protocol", "--disable-protocol", "--enable-heuristic"],
        "every protocol is found by its content; -Y chooses among them, and --port names a port as E2",
    ),
    (&["-v"], "use --version"),
];

const FORMATS: &[(&[&str], &str)] = &[
    (
        &["pdml", "jsonraw"],
        "`e2shark dissect -T json` has every field and the bytes, and `e2shark dissect -V` the tree",
    ),
    (&["psml", "tabs"], "`e2shark dissect -T fields -e FIELD` or `-T csv` gives columns"),
    (&["text"], "`e2shark dissect` writes a line for each message"),
    (&["ps"], "`e2shark report -o FILE` writes a page to print"),
];

fn answer(answers: &[(&[&str], &'static str)], name: &str) -> Option<&'static str> {
    answers.iter().find(|(names, _)| names.contains(&name)).map(|(_, answer)| *answer)
}

pub fn answer_to_flag(flag: &str) -> Option<String> {
    answer(FLAGS, flag).map(|answer| format!("tshark's {flag} has no meaning here; {answer}"))
}

pub fn answer_to_format(format: &str) -> Option<String> {
    answer(FORMATS, format).map(|answer| format!("tshark's -T {format} has no meaning here; {answer}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ports_are_named_as_in_tshark() {
        let ports = |text: &str| text.parse().map(|DecodeAs(ports)| ports).ok();
        assert_eq!(ports("tcp.port == 9200, E2"), Some(9200..=9200));
        assert_eq!(ports("tcp.port==9200-9203,e2"), Some(9200..=9203));
        assert_eq!(ports("tcp.port==9200:4,e2"), Some(9200..=9203));
        for wrong in
            ["9200", "udp.port==1,e2", "tcp.port==1,http", "tcp.port==2-1,e2", "tcp.port==65535:2,e2"]
        {
            assert_eq!(ports(wrong), None, "{wrong}");
        }
    }

    #[test]
    fn only_a_preference_is_refused_as_a_file() {
        assert!(refuse_preference("mtp3.standard:ANSI".into()).is_err());
        for path in ["./mtp3.standard:ANSI", "calls.14:30.csv", "calls-14:30.csv", "c:out.csv", "out.csv"] {
            assert!(refuse_preference(path.into()).is_ok(), "{path}");
        }
    }
}
