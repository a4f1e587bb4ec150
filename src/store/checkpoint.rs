//! The file of `--checkpoint`.

use std::collections::BTreeMap;
use std::path::Path;

use mindist_solvers::Edition;
use serde::{Deserialize, Serialize};

use super::OutputFile;
use super::locked::LockedFile;
use super::sealed::Sealed;
use super::snapshot::{SavedWitness, Snapshot};
use crate::api::Error;
use crate::front::problem::Form;

#[derive(Serialize, Deserialize)]
struct Content {
    /// The digest of the input with the options that shape its model.
    question: String,
    /// The form of a circuit that `question` and `state` are for.
    #[serde(default, skip_serializing_if = "Form::is_whole")]
    form: Form,
    reduced: bool,
    state: Snapshot,
    /// The searches that questions have made, by the digests of their models.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    derived: BTreeMap<String, Snapshot>,
    /// The number of its searches' [`Edition`]. Release 1 wrote none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    edition: Option<u32>,
}

impl Sealed for Content {
    const KIND: &str = "checkpoint";
}

/// The place of one search in a checkpoint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// The search for the distance.
    Distance,
    /// The search of the derived model that has this digest.
    Derived(String),
}

/// A checkpoint that this run holds, but has not yet compared with its problem.
pub(crate) struct UnmatchedCheckpoint {
    file: LockedFile,
    content: Option<Content>,
}

impl UnmatchedCheckpoint {
    /// Takes the file, and refuses one that is damaged or in use. Nothing is written.
    pub fn open(output: OutputFile) -> Result<Self, Error> {
        let (file, bytes) = LockedFile::open(output)?;
        let content = bytes.map(|bytes| Content::unseal(&bytes, file.path()));
        let advice = "to start afresh, give another name or delete it";
        let with_advice = |cause| Error::Input(format!("{cause}; {advice}"));
        Ok(Self {
            content: content.transpose().map_err(with_advice)?,
            file,
        })
    }

    /// The question, the form and the witness that it holds, unless it is new.
    pub fn stored(&self) -> Option<(String, Form, Option<Vec<u32>>)> {
        let content = self.content.as_ref()?;
        let witness = content
            .state
            .witness
            .as_ref()
            .map(|saved| saved.columns.clone());
        Some((content.question.clone(), content.form.clone(), witness))
    }

    /// Takes it for another form of the same input, in which its witness has these columns. What it
    /// knows of views stays true of them.
    pub fn migrate(&mut self, question: String, witness: Option<Vec<u32>>) {
        if let Some(content) = &mut self.content {
            let saved = content.state.witness.take().zip(witness);
            content.state.witness = saved.map(|(saved, columns)| SavedWitness { columns, ..saved });
            content.question = question;
        }
    }

    /// Refuses a file that was made for another question, or with the other choice of `reduced`.
    pub fn matching(
        self,
        question: String,
        form: &Form,
        reduced: bool,
    ) -> Result<Checkpoint, Error> {
        let fresh = || Content {
            question: question.clone(),
            form: Form::Whole,
            reduced,
            state: Snapshot::default(),
            derived: BTreeMap::new(),
            edition: None,
        };
        let mut checkpoint = Checkpoint {
            content: self.content.unwrap_or_else(fresh),
            file: self.file,
        };
        if checkpoint.content.question != question {
            return Err(checkpoint.refusal(
                "it was made for another input, or with other options for its model, such as --basis or --weighted",
            ));
        }
        if checkpoint.content.reduced != reduced {
            let with = if reduced { "with" } else { "without" };
            let cause = format!("it was made with other options: {with} --no-reduce");
            return Err(checkpoint.refusal(&cause));
        }
        checkpoint.content.form = form.clone();
        Ok(checkpoint)
    }
}

/// A checkpoint that this run holds, and that is for its problem.
pub(crate) struct Checkpoint {
    file: LockedFile,
    content: Content,
}

impl Checkpoint {
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn name(&self) -> std::path::Display<'_> {
        self.path().display()
    }

    pub fn refusal(&self, cause: &str) -> Error {
        Error::Input(format!("cannot go on from {}: {cause}", self.name()))
    }

    /// Starts the search for the distance afresh, on another form of the same input.
    pub fn restate(&mut self, question: String, form: &Form) {
        let content = &mut self.content;
        (content.question, content.form, content.state) =
            (question, form.clone(), Snapshot::default());
    }

    /// What it holds of one search.
    pub fn snapshot(&self, slot: &Slot) -> Snapshot {
        match slot {
            Slot::Distance => self.content.state.clone(),
            Slot::Derived(model) => self.content.derived.get(model).cloned().unwrap_or_default(),
        }
    }

    /// The edition to go on with: its own while a pass is half done, and else the latest.
    pub fn choose_edition(&mut self) -> Edition {
        let content = &mut self.content;
        let is_half_done = (content.derived.values().chain([&content.state]))
            .flat_map(|snapshot| &snapshot.views)
            .flat_map(|view| &view.rounds)
            .any(|round| !round.finished.covers(round.units));
        if !is_half_done {
            content.edition = Some(Edition::LATEST.0);
        }
        content.edition.map_or(Edition::FIRST, Edition)
    }

    /// Whether it is time for a regular save.
    pub fn is_due(&self) -> bool {
        self.file.is_due()
    }

    /// Replaces what it holds of one search. On failure the file keeps its last content.
    pub fn save(&mut self, slot: &Slot, snapshot: Snapshot) -> Result<(), Error> {
        match slot {
            Slot::Distance => self.content.state = snapshot,
            Slot::Derived(model) => drop(self.content.derived.insert(model.clone(), snapshot)),
        }
        self.file.save(&self.content.seal())
    }
}
