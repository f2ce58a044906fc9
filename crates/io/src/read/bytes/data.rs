//! Files, pipes and buffers, all as bytes that threads can read at any position.

use crate::read::halt::Halt;
use crate::read::report::Remark;
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use templog_limits::Budget;

/// Where a table comes from. It is opened on first use, and what cannot be read twice is then kept in memory.
#[derive(Debug)]
pub struct Data {
    name: String,
    origin: Origin,
    opened: Mutex<Option<Arc<Store>>>,
}

#[derive(Debug)]
enum Origin {
    Path(PathBuf),
    Stdin,
    Bytes(Arc<Store>),
}

impl Data {
    /// The file, or named pipe, at `path`.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self::new(path.display().to_string(), Origin::Path(path))
    }

    /// Standard input.
    pub fn stdin() -> Self {
        Self::new("<stdin>".into(), Origin::Stdin)
    }

    /// The contents of a file called `name`.
    pub fn bytes(name: &str, bytes: Vec<u8>) -> Self {
        Self::new(name.into(), Origin::Bytes(Arc::new(Store::Memory(bytes))))
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where it is, unless it is standard input or in memory.
    pub fn path(&self) -> Option<&std::path::Path> {
        if let Origin::Path(path) = &self.origin { Some(path) } else { None }
    }

    fn new(name: String, origin: Origin) -> Self {
        Self { name, origin, opened: Mutex::default() }
    }

    /// Whether the name ends in `extension`, or in that and `.gz`.
    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        self.name.to_ascii_lowercase().trim_end_matches(".gz").ends_with(extension)
    }

    /// Its bytes, after any decompression.
    pub(crate) fn open(&self, budget: &Budget) -> Result<Arc<Store>, Halt> {
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(store) = &*opened {
            return Ok(store.clone());
        }
        let mut store = match &self.origin {
            Origin::Path(path) => Arc::new(Store::open(File::open(path)?, budget)?),
            Origin::Stdin => Arc::new(Store::Memory(drain(io::stdin().lock(), budget)??)),
            Origin::Bytes(store) => store.clone(),
        };
        if store.head(2)? == [0x1F, 0x8B] {
            let bytes = drain(flate2::read::MultiGzDecoder::new(Cursor { store, position: 0 }), budget)?;
            let damaged = |error| Remark::new(format!("the gzip data is damaged or cut short: {error}"), "");
            store = Arc::new(Store::Memory(bytes.map_err(damaged)?));
        }
        Ok(opened.insert(store).clone())
    }
}

/// All that `stream` has. The outer error is the budget's.
fn drain(mut stream: impl Read, budget: &Budget) -> Result<io::Result<Vec<u8>>, Halt> {
    let mut bytes = Vec::new();
    loop {
        budget.check()?;
        match stream.by_ref().take(1 << 20).read_to_end(&mut bytes) {
            Ok(0) => return Ok(Ok(bytes)),
            Ok(_) => {}
            Err(error) => return Ok(Err(error)),
        }
    }
}

/// Bytes that can be read in any order.
#[derive(Debug)]
pub(crate) enum Store {
    File(File, u64),
    Memory(Vec<u8>),
}

impl Store {
    fn open(file: File, budget: &Budget) -> Result<Self, Halt> {
        let metadata = file.metadata()?;
        let has_length = metadata.is_file() && metadata.len() > 0;
        Ok(if has_length { Self::File(file, metadata.len()) } else { Self::Memory(drain(file, budget)??) })
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::File(_, length) => *length,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    /// Fills as much of `buffer` as there are bytes from `position` on, and returns how much that is.
    pub fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.len().saturating_sub(position).min(buffer.len() as u64) as usize;
        match self {
            _ if length == 0 => {}
            Self::File(file, _) => read_exact_at(file, &mut buffer[..length], position)?,
            Self::Memory(bytes) => buffer[..length].copy_from_slice(&bytes[position as usize..][..length]),
        }
        Ok(length)
    }

    /// Up to `length` bytes from `position` on.
    pub fn slice(&self, position: u64, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.len().saturating_sub(position).min(length as u64) as usize];
        self.read_at(position, &mut bytes)?;
        Ok(bytes)
    }

    pub fn head(&self, length: usize) -> io::Result<Vec<u8>> {
        self.slice(0, length)
    }

    /// The bytes before `end`, a block at a time.
    pub fn blocks(&self, end: u64) -> impl Iterator<Item = io::Result<Vec<u8>>> {
        const BLOCK: u64 = 1 << 16;
        (0..end).step_by(BLOCK as usize).map(move |start| self.slice(start, BLOCK.min(end - start) as usize))
    }

    /// The line, from 1, of the byte at `position`.
    pub fn line(&self, position: u64) -> io::Result<u64> {
        self.blocks(position).try_fold(1, |line, block| Ok(line + memchr::memchr_iter(b'\n', &block?).count() as u64))
    }
}

#[cfg(unix)]
fn read_exact_at(file: &File, buffer: &mut [u8], position: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, position)
}

#[cfg(not(unix))]
fn read_exact_at(mut file: &File, buffer: &mut [u8], position: u64) -> io::Result<()> {
    static SEEKING: Mutex<()> = Mutex::new(());
    let _turn = SEEKING.lock().unwrap_or_else(PoisonError::into_inner);
    io::Seek::seek(&mut file, io::SeekFrom::Start(position))?;
    file.read_exact(buffer)
}

/// Reads a store in order.
pub(crate) struct Cursor {
    pub store: Arc<Store>,
    pub position: u64,
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.store.read_at(self.position, buffer)?;
        self.position += length as u64;
        Ok(length)
    }
}
