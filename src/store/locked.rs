//! A file that one process at a time replaces, atomically, again and again.
//!
//! The lock is on the file itself, so the system frees it however the process ends, and no lock
//! file is left behind. Each new version is locked before it takes the old one's name.

use std::fs::{File, TryLockError};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

use super::OutputFile;
use crate::api::Error;

/// The time between saves. With units of under ten seconds, a kill loses under a minute.
pub(crate) const INTERVAL: Duration = Duration::from_secs(15);

pub(crate) struct LockedFile {
    output: OutputFile,
    /// The present version, held open for its lock.
    held: Option<File>,
    last_attempt: Instant,
}

/// Whether the lock was had. A file system without locks cannot refuse one.
fn lock(file: &File) -> bool {
    !matches!(file.try_lock(), Err(TryLockError::WouldBlock))
}

impl LockedFile {
    /// Takes the file, and reads it if it exists. Nothing is written.
    pub fn open(output: OutputFile) -> Result<(Self, Option<Vec<u8>>), Error> {
        let path = &output.path().to_owned();
        let refusal =
            |cause: String| Error::Input(format!("cannot use {}: {cause}", path.display()));
        let mut locked = Self {
            output,
            held: None,
            last_attempt: Instant::now(),
        };
        if locked.output.is_stream() {
            return Err(refusal("it is no regular file".into()));
        }
        let mut file = match File::options().read(true).write(true).open(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok((locked, None)),
            opened => opened.map_err(|cause| refusal(cause.to_string()))?,
        };
        // If the name has passed to another file since it was opened, its owner is alive.
        let inode = |metadata: io::Result<std::fs::Metadata>| metadata.ok().map(|m| m.ino());
        if !lock(&file) || inode(file.metadata()) != inode(path.metadata()) {
            return Err(refusal("it is in use by another run".into()));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)
            .map_err(|cause| refusal(cause.to_string()))?;
        locked.held = Some(file);
        Ok((locked, Some(bytes)))
    }

    pub fn path(&self) -> &Path {
        self.output.path()
    }

    /// Whether it is time for a regular save.
    pub fn is_due(&self) -> bool {
        self.last_attempt.elapsed() >= INTERVAL
    }

    /// Replaces the content. On any failure the old content stays.
    pub fn save(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.last_attempt = Instant::now();
        let replace = || -> io::Result<File> {
            let staged = self.output.stage(|out| out.write_all(bytes))?;
            lock(staged.as_file());
            Ok(match self.held {
                Some(_) => staged.persist(self.path())?,
                None => staged.persist_noclobber(self.path())?,
            })
        };
        self.held = Some(replace().map_err(|cause| match cause.kind() {
            io::ErrorKind::AlreadyExists => self.output.refusal("it is in use by another run"),
            kind => self.output.refusal(kind),
        })?);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_has_one_owner_through_all_its_versions() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("state");
        let open = || LockedFile::open(OutputFile::at(path.clone()));
        let ((mut first, content), (mut second, _)) = (open().unwrap(), open().unwrap());
        assert_eq!(content, None);
        for version in [b"one", b"two"] {
            first.save(version).unwrap();
            assert!(second.save(b"other").is_err());
            assert!(open().is_err());
        }
        drop(first);
        assert_eq!(open().unwrap().1.unwrap(), b"two");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
