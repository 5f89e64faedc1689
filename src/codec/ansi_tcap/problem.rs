//! The problems of a Reject and the causes of an Abort, with their names.

use std::fmt;

/// Why a component was rejected or a transaction aborted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    Reject {
        kind: u8,
        specifier: u8,
    },
    /// No cause means that the user, not TCAP, aborted.
    Abort {
        cause: Option<u8>,
    },
}

const ABORT_CAUSES: &[&str] = &[
    "unrecognized-package-type",
    "incorrect-transaction-portion",
    "badly-structured-transaction-portion",
    "unassigned-responding-transaction-id",
    "permission-to-release-problem",
    "resource-unavailable",
    "unrecognized-dialogue-portion-id",
    "badly-structured-dialogue-portion",
    "missing-dialogue-portion",
    "inconsistent-dialogue-portion",
];

struct ProblemType {
    name: &'static str,
    specifiers: &'static [&'static str],
}

const PROBLEM_TYPES: &[ProblemType] = &[
    ProblemType {
        name: "general",
        specifiers: &[
            "unrecognized-component-type",
            "incorrect-component-portion",
            "badly-structured-component-portion",
            "incorrect-component-coding",
        ],
    },
    ProblemType {
        name: "invoke",
        specifiers: &[
            "duplicate-invoke-id",
            "unrecognized-operation-code",
            "incorrect-parameter",
            "unrecognized-correlation-id",
        ],
    },
    ProblemType {
        name: "result",
        specifiers: &["unrecognized-correlation-id", "unexpected-result", "incorrect-parameter"],
    },
    ProblemType {
        name: "error",
        specifiers: &[
            "unrecognized-correlation-id",
            "unexpected-return-error",
            "unrecognized-error",
            "unexpected-error",
            "incorrect-parameter",
        ],
    },
    // These are the abort causes that do not concern the dialogue portion.
    ProblemType { name: "transaction", specifiers: ABORT_CAUSES.split_at(6).0 },
];

/// Every table here starts at code 1.
fn row<T>(table: &[T], code: u8) -> Option<&T> {
    table.get(usize::from(code).checked_sub(1)?)
}

fn write_named(f: &mut fmt::Formatter<'_>, prefix: &str, names: &[&str], code: u8) -> fmt::Result {
    match row(names, code) {
        Some(name) => write!(f, "{prefix}/{name}"),
        None => write!(f, "{prefix}/{code}"),
    }
}

/// `type/specifier` or `abort/cause`, with numbers where there is no name.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Abort { cause: None } => f.write_str("abort/user"),
            Self::Abort { cause: Some(cause) } => write_named(f, "abort", ABORT_CAUSES, cause),
            Self::Reject { kind, specifier } => match row(PROBLEM_TYPES, kind) {
                Some(known) => write_named(f, known.name, known.specifiers, specifier),
                None => write!(f, "{kind}/{specifier}"),
            },
        }
    }
}
