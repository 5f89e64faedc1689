//! TCP: tells E2 and Diameter from other flows, and keeps a connection for each link.

mod boundary;
mod connection;
mod content;
mod flow;
mod framer;
mod framing;
mod key;
mod m3ua;
mod marked;
mod pairs;
mod probe;
mod quarantine;
mod recent;
mod reset;
mod sender;
mod shift;
mod stored;
mod stream;
mod table;
mod translation;

pub use m3ua::M3uaTable;
pub use table::TcpTable;
