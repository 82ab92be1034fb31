//! The one error type of all layers, which can travel between ranks.

mod words;

use std::fmt::{self, Display};
use std::path::Path;

use serde::{Deserialize, Serialize};

/// The result of a Faying call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument, or the content of a file, is wrong.
    Invalid,
    /// A file, name or id does not exist.
    NotFound,
    /// The system could not read or write a file.
    Io,
    /// The input is sound, but Faying does not handle it.
    Unsupported,
    /// The CAD model is unusable.
    Geometry,
    /// Two meshes do not meet as the transfer needs.
    Mismatch,
    /// Something that a Handle was built from has changed.
    Stale,
    /// An iteration did not converge.
    Diverged,
    /// A solver that an adapter runs has failed.
    Solver,
}

/// A failure, with a message that names the object, the place and the cause.
///
/// A collective call returns the same error on every rank.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    rank: Option<usize>,
}

impl Error {
    /// An error of this kind.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), rank: None }
    }

    /// An error of the kind [`ErrorKind::Invalid`].
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// The failure of the system to read or write `path`.
    #[doc(hidden)]
    pub fn io(path: &Path, cause: &std::io::Error) -> Self {
        let missing = cause.kind() == std::io::ErrorKind::NotFound;
        let kind = if missing { ErrorKind::NotFound } else { ErrorKind::Io };
        Self::new(kind, cause.to_string()).within(path.display())
    }

    /// There is no `what` called `name`. The message lists the names that do exist.
    #[doc(hidden)]
    pub fn unknown(what: &str, name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Self {
        const SHOWN: usize = 40;
        let known: Vec<_> = known.into_iter().map(|name| format!("{:?}", name.as_ref())).collect();
        let choice = match known.len() {
            0 => "there are none".to_owned(),
            1..=SHOWN => format!("there are: {}", known.join(", ")),
            all => format!("there are: {}, and {} more", known[..SHOWN].join(", "), all - SHOWN),
        };
        Self::new(ErrorKind::NotFound, format!("no {what} {name:?}")).hint(choice)
    }

    /// Puts the place, such as a file or a line, before the message.
    #[doc(hidden)]
    #[must_use]
    pub fn within(mut self, place: impl Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// Adds a line of detail or advice.
    #[doc(hidden)]
    #[must_use]
    pub fn hint(mut self, line: impl Display) -> Self {
        self.message = format!("{}\n  {line}", self.message);
        self
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The rank where the error arose, unless all ranks found it alike.
    pub fn rank(&self) -> Option<usize> {
        self.rank
    }

    /// Notes the rank, unless one is noted already.
    #[doc(hidden)]
    #[must_use]
    pub fn raised_on(mut self, rank: usize) -> Self {
        self.rank.get_or_insert(rank);
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let first_line = self.message.find('\n').unwrap_or(self.message.len());
        let (head, details) = self.message.split_at(first_line);
        match self.rank {
            Some(rank) => write!(f, "{head} (rank {rank}){details}"),
            None => write!(f, "{head}{details}"),
        }
    }
}

/// This is what a `main` that returns the error prints, so it reads as the message does.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
