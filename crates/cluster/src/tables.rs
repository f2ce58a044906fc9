//! The tables of `#input`, of which each worker reads a part.

use crate::Link;
use std::fs::File;
use std::hash::Hasher;
use std::io::{self, Read};
use std::path::Path;
use templog_io::{Loaded, ReadError, Reader};
use templog_limits::Budget;
use twox_hash::XxHash3_64;

/// How much of a table is read between two looks at the budget.
const BLOCK_BYTES: usize = 1 << 18;

/// This worker's rows of a table.
pub fn read_share(reader: Reader<'_>, link: &Link) -> Result<Loaded, ReadError> {
    let own = reader.read_share(link.index(), link.count())?;
    // Only a reader of the whole can warn that a table gives no facts.
    let is_empty = |share| reader.read_share(share, link.count()).is_ok_and(|other| other.relation.is_empty());
    if link.index() == 0 && own.relation.is_empty() && (1..link.count()).all(is_empty) {
        reader.read()
    } else {
        Ok(own)
    }
}

/// What processes compare, to be sure that their copies of a table are the same.
pub fn digest_of_file(path: &Path, budget: &Budget) -> io::Result<u64> {
    let mut file = File::open(path)?;
    let mut hasher = XxHash3_64::new();
    let mut block = vec![0; BLOCK_BYTES];
    while budget.check().is_ok() {
        match file.read(&mut block) {
            Ok(0) => break,
            Ok(read) => hasher.write(&block[..read]),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(cause),
        }
    }
    Ok(hasher.finish())
}
