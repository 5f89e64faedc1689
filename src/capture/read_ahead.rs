//! Reads a stream on a thread of its own, a few chunks ahead.

use std::io::{self, BufRead, Cursor, ErrorKind, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use super::stream::{ByteStream, QUIET_TIME};

const CHUNK_BYTES: usize = 256 << 10;
const CHUNKS_AHEAD: usize = 4;
/// The most that has been read and not yet passed on.
pub const BYTES_AHEAD: usize = (CHUNKS_AHEAD + 2) * CHUNK_BYTES;

pub type OpenStream = Box<dyn FnOnce() -> io::Result<ByteStream> + Send>;
type Chunk = io::Result<Vec<u8>>;

pub struct ReadAhead {
    chunks: Receiver<Chunk>,
    current: Cursor<Vec<u8>>,
    /// Chunks go back to be used again. The allocator keeps megabytes of those that another thread frees.
    spent: SyncSender<Vec<u8>>,
}

impl ReadAhead {
    /// The thread also opens the stream, since a FIFO makes that wait for its writer.
    pub fn spawn(open: OpenStream) -> io::Result<Self> {
        let (sender, chunks) = sync_channel(CHUNKS_AHEAD);
        let (spent, spare) = sync_channel(CHUNKS_AHEAD + 2);
        std::thread::Builder::new().spawn(move || {
            if let Err(error) = open().and_then(|stream| send_all(stream, &sender, &spare)) {
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(Self { chunks, current: Cursor::default(), spent })
    }

    /// Fails with `WouldBlock` if nothing comes in that time.
    pub fn read_within(&mut self, into: &mut [u8], time: Duration) -> io::Result<usize> {
        if self.current.fill_buf()?.is_empty() {
            let next = match self.chunks.recv_timeout(time) {
                Ok(chunk) => Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::WouldBlock.into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            };
            let _ = self.spent.try_send(std::mem::replace(&mut self.current, next).into_inner());
        }
        self.current.read(into)
    }
}

fn send_all(mut stream: ByteStream, sender: &SyncSender<Chunk>, spare: &Receiver<Vec<u8>>) -> io::Result<()> {
    let mut buffer = vec![0; CHUNK_BYTES];
    loop {
        match stream.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(count) => {
                let mut chunk = spare.try_recv().unwrap_or_default();
                buffer[..count].clone_into(&mut chunk);
                if sender.send(Ok(chunk)).is_err() {
                    return Ok(());
                }
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            // Another program may have left standard input non-blocking.
            Err(error) if error.kind() == ErrorKind::WouldBlock => std::thread::sleep(QUIET_TIME / 10),
            Err(error) => return Err(error),
        }
    }
}

impl Read for ReadAhead {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.read_within(into, QUIET_TIME)
    }
}
