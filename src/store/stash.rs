//! The file beside a checkpoint in which a back end keeps a state too large for that.
//!
//! It is a line that names its format, its back end and its model, then the back end's bytes, and
//! then the SHA-256 of both.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use sha2::{Digest, Sha256};

use super::OutputFile;
use crate::api::Error;

const MARK: &str = "mindist stash";
const FORMAT: u32 = 1;
const DIGEST_BYTES: u64 = 32;
const BUFFER_BYTES: usize = 1 << 16;
/// So much of the model's digest is in the file's name.
const NAME_DIGITS: usize = 12;

pub(crate) struct StashFile {
    output: OutputFile,
    heading: String,
}

/// Hashes what it passes on.
struct Hashing<W>(W, Sha256);

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.0.write(bytes)?;
        self.1.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl StashFile {
    /// The file of a back end for the model with this digest. The checkpoint's lock covers it.
    pub fn beside(checkpoint: &Path, solver: &str, model: &str) -> Self {
        let mut path = checkpoint.as_os_str().to_owned();
        path.push(format!(".{solver}-{model:.NAME_DIGITS$}"));
        Self {
            output: OutputFile::at(path.into()),
            heading: format!("{MARK} {FORMAT} {solver} {model}\n"),
        }
    }

    /// Whether the name is that of a stash, as opposed to nothing or a file of the user's.
    fn exists(&self) -> bool {
        let (path, mut start) = (self.output.path(), [0; MARK.len()]);
        path.is_file()
            && File::open(path)
                .and_then(|mut file| file.read_exact(&mut start))
                .is_ok()
            && start == MARK.as_bytes()
    }

    /// The back end's bytes, if there are any.
    pub fn open(&self) -> Result<Option<Box<dyn BufRead>>, Error> {
        let name = self.output.path().display();
        let refusal = |cause| Error::Input(format!("cannot go on from {name}: {cause}"));
        self.exists()
            .then(|| self.checked().map_err(refusal))
            .transpose()
    }

    fn checked(&self) -> io::Result<Box<dyn BufRead>> {
        let mut file = BufReader::with_capacity(BUFFER_BYTES, File::open(self.output.path())?);
        let sealed = file
            .get_ref()
            .metadata()?
            .len()
            .saturating_sub(DIGEST_BYTES);
        let (mut hashing, mut digest) = (Hashing(io::sink(), Sha256::new()), Vec::new());
        io::copy(&mut file.by_ref().take(sealed), &mut hashing)?;
        file.read_to_end(&mut digest)?;
        if digest != hashing.1.finalize().as_slice() {
            return Err(io::Error::other("it is damaged"));
        }
        file.seek(SeekFrom::Start(0))?;
        let (mut content, mut heading) = (file.take(sealed), String::new());
        content.read_line(&mut heading)?;
        if heading != self.heading {
            return Err(io::Error::other(
                "it is of another model or a later release",
            ));
        }
        Ok(Box::new(content))
    }

    /// Replaces the back end's bytes. On any failure the old ones stay.
    pub fn save(&self, fill: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        if self.output.path().symlink_metadata().is_ok() && !self.exists() {
            return Err(self.output.refusal("another file has that name"));
        }
        self.output.write(|out| {
            let mut sealed = BufWriter::with_capacity(BUFFER_BYTES, Hashing(out, Sha256::new()));
            sealed.write_all(self.heading.as_bytes())?;
            fill(&mut sealed)?;
            let Hashing(out, hash) = sealed
                .into_inner()
                .map_err(io::IntoInnerError::into_error)?;
            out.write_all(&hash.finalize())
        })
    }

    /// Deletes it, if it can. One that stays is still true of its model.
    pub fn remove(&self) {
        if self.exists() {
            let _ = std::fs::remove_file(self.output.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn content(stash: &StashFile) -> Result<Option<String>, String> {
        let opened = stash.open().map_err(|error| error.to_string())?;
        Ok(opened.map(|bytes| io::read_to_string(bytes).unwrap()))
    }

    #[test]
    fn only_a_whole_file_of_the_same_model_is_read() {
        let folder = tempfile::tempdir().unwrap();
        let of = |model| StashFile::beside(&folder.path().join("state"), "test", model);
        let (stash, path) = (
            of("0123456789abcd"),
            folder.path().join("state.test-0123456789ab"),
        );
        assert_eq!(content(&stash), Ok(None));
        stash.save(&|out| out.write_all(b"states")).unwrap();
        assert_eq!(content(&stash), Ok(Some("states".into())));
        assert!(
            content(&of("0123456789abef"))
                .unwrap_err()
                .contains("another model")
        );

        let bytes = std::fs::read(&path).unwrap();
        let sealed = b"mindist stash 1 test 0123456789abcd\nstates";
        assert_eq!(bytes, [sealed, Sha256::digest(sealed).as_slice()].concat());
        for at in MARK.len()..bytes.len() {
            let mut changed = bytes.clone();
            changed[at] ^= 1;
            for damaged in [&changed, &bytes[..at]] {
                std::fs::write(&path, damaged).unwrap();
                assert!(content(&stash).unwrap_err().contains("damaged"));
            }
        }
        stash.remove();
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn another_file_of_that_name_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let stash = StashFile::beside(&folder.path().join("state"), "test", "ab");
        std::fs::write(stash.output.path(), "a user's own long notes").unwrap();
        assert_eq!(content(&stash), Ok(None));
        assert!(stash.save(&|_| Ok(())).is_err());
        stash.remove();
        assert_eq!(
            std::fs::read(stash.output.path()).unwrap(),
            b"a user's own long notes"
        );
    }
}
