//! Evidence on disk, one file for each program.
//!
//! The kernel checks whatever is read here, so a stale or damaged entry can only cost time. For
//! the same reason no failure to read or write is an error.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use loopwise_checker::Findings;
use tempfile::NamedTempFile;

use super::keys::KeyBuilder;
use crate::protocol::Key;

/// Changes with the form of an entry.
const VERSIONED_FOLDER: &str = "evidence-1";

/// Entries are spread over 256 folders of at most this size, so trimming one is quick.
const FOLDER_BYTES: u64 = 256 << 10;
/// What even the smallest file takes on most disks.
const BLOCK_BYTES: u64 = 4 << 10;

pub(super) struct Cache {
    folder: PathBuf,
}

impl Cache {
    pub(super) fn open() -> Option<Cache> {
        let chosen = std::env::var_os("LOOPWISE_CACHE_DIR").filter(|folder| !folder.is_empty());
        let home =
            chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("loopwise")))?;
        Some(Cache { folder: home.join(VERSIONED_FOLDER) })
    }

    pub(super) fn load(&self, key: &Key) -> Option<Findings> {
        let text = fs::read_to_string(self.folder_of(key).join(&key.0)).ok()?;
        let (sum, json) = text.split_once('\n')?;
        (sum == checksum(json)).then(|| serde_json::from_str(json).ok())?
    }

    pub(super) fn store(&self, key: &Key, findings: &Findings) {
        self.write(key, findings).ok();
    }

    /// Renames the entry into place, so that other processes see all of it or none.
    fn write(&self, key: &Key, findings: &Findings) -> io::Result<()> {
        let (json, folder) = (serde_json::to_string(findings)?, self.folder_of(key));
        fs::create_dir_all(&folder)?;
        let mut file = NamedTempFile::new_in(&folder)?;
        file.write_all(format!("{}\n{json}", checksum(&json)).as_bytes())?;
        file.persist(folder.join(&key.0))?;
        trim(&folder)
    }

    fn folder_of(&self, key: &Key) -> PathBuf {
        self.folder.join(&key.0[..2])
    }
}

fn checksum(json: &str) -> String {
    KeyBuilder::default().with(json).key().0
}

/// Keeps the newest entries that fit.
fn trim(folder: &Path) -> io::Result<()> {
    let mut entries: Vec<(SystemTime, u64, PathBuf)> = Vec::new();
    for entry in fs::read_dir(folder)? {
        let (path, metadata) = entry.and_then(|entry| Ok((entry.path(), entry.metadata()?)))?;
        entries.push((metadata.modified()?, metadata.len().next_multiple_of(BLOCK_BYTES), path));
    }
    entries.sort();
    let mut room = FOLDER_BYTES;
    for (_, bytes, path) in entries.into_iter().rev() {
        match room.checked_sub(bytes) {
            Some(rest) => room = rest,
            None => fs::remove_file(path)?,
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use loopwise_ir::{InputId, Term};

    use super::*;

    fn findings(value: i128) -> Findings {
        let inputs = [(InputId(0), Term::int(value))].into();
        Findings { failing_inputs: vec![inputs], ..Findings::default() }
    }

    #[test]
    fn a_folder_stays_within_its_size() {
        let scratch = tempfile::tempdir().unwrap();
        let cache = Cache { folder: scratch.path().to_owned() };
        let key = |number| Key(format!("00{number}"));
        (0..100).for_each(|number| cache.store(&key(number), &findings(number)));
        let kept = fs::read_dir(scratch.path().join("00")).unwrap().count();
        assert_eq!(kept as u64, FOLDER_BYTES / BLOCK_BYTES);
        assert_eq!(cache.load(&key(99)).unwrap().failing_inputs, findings(99).failing_inputs);
    }
}
