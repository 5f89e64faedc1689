//! TCP: tells E2 from other flows, and keeps a connection for each E2 link.

mod boundary;
mod connection;
mod flow;
mod framer;
mod key;
mod marked;
mod probe;
mod recent;
mod sender;
mod stored;
mod stream;
mod table;

pub use table::TcpTable;
