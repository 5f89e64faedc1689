//! The call flows of J-STD-036-A chapter 4 (J) and of NENA's sections 4 and 7 (N). Radio and trunk
//! signalling are left out. What a flow must come to is taken from the standards, not from the program.

mod call_setup;
mod expected;
mod failures;
mod handset;
mod pull;
mod queries;
mod redundancy;
mod updates;
