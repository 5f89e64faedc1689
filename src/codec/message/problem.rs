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
    /// ITU TCAP has codes of its own. `kind` is the number of the problem's tag.
    ItuReject {
        kind: u8,
        specifier: u8,
    },
    ItuAbort {
        cause: u8,
    },
    DialogueRefused,
    /// The dialogue ended with no answer to the Invoke.
    Ended,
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

const ITU_ABORT_CAUSES: &[&str] = &[
    "unrecognized-message-type",
    "unrecognized-transaction-id",
    "badly-formatted-transaction-portion",
    "incorrect-transaction-portion",
    "resource-limitation",
];

const ITU_PROBLEM_TYPES: &[ProblemType] = &[
    ProblemType {
        name: "general",
        specifiers: &["unrecognized-component", "mistyped-component", "badly-structured-component"],
    },
    ProblemType {
        name: "invoke",
        specifiers: &[
            "duplicate-invoke-id",
            "unrecognized-operation",
            "mistyped-parameter",
            "resource-limitation",
            "initiating-release",
            "unrecognized-linked-id",
            "linked-response-unexpected",
            "unexpected-linked-operation",
        ],
    },
    ProblemType {
        name: "result",
        specifiers: &["unrecognized-invoke-id", "result-unexpected", "mistyped-parameter"],
    },
    ProblemType {
        name: "error",
        specifiers: &[
            "unrecognized-invoke-id",
            "error-unexpected",
            "unrecognized-error",
            "unexpected-error",
            "mistyped-parameter",
        ],
    },
];

/// The names of one standard's codes.
struct Numbering {
    first_code: u8,
    problem_types: &'static [ProblemType],
    abort_causes: &'static [&'static str],
}

const ANSI: Numbering = Numbering { first_code: 1, problem_types: PROBLEM_TYPES, abort_causes: ABORT_CAUSES };
const ITU: Numbering =
    Numbering { first_code: 0, problem_types: ITU_PROBLEM_TYPES, abort_causes: ITU_ABORT_CAUSES };

impl Numbering {
    fn row<'t, T>(&self, table: &'t [T], code: u8) -> Option<&'t T> {
        table.get(usize::from(code.checked_sub(self.first_code)?))
    }

    fn write_named(&self, f: &mut fmt::Formatter<'_>, prefix: &str, names: &[&str], code: u8) -> fmt::Result {
        match self.row(names, code) {
            Some(name) => write!(f, "{prefix}/{name}"),
            None => write!(f, "{prefix}/{code}"),
        }
    }

    fn write_reject(&self, f: &mut fmt::Formatter<'_>, kind: u8, specifier: u8) -> fmt::Result {
        match self.row(self.problem_types, kind) {
            Some(known) => self.write_named(f, known.name, known.specifiers, specifier),
            None => write!(f, "{kind}/{specifier}"),
        }
    }

    fn write_abort(&self, f: &mut fmt::Formatter<'_>, cause: u8) -> fmt::Result {
        self.write_named(f, "abort", self.abort_causes, cause)
    }
}

/// `type/specifier` or `abort/cause`, with numbers where there is no name.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Abort { cause: None } => f.write_str("abort/user"),
            Self::Abort { cause: Some(cause) } => ANSI.write_abort(f, cause),
            Self::Reject { kind, specifier } => ANSI.write_reject(f, kind, specifier),
            Self::ItuAbort { cause } => ITU.write_abort(f, cause),
            Self::ItuReject { kind, specifier } => ITU.write_reject(f, kind, specifier),
            Self::DialogueRefused => f.write_str("abort/dialogue-refused"),
            Self::Ended => f.write_str("abort/ended"),
        }
    }
}
