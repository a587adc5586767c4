//! What ends a command early: an error of the library's, or one of the program's own.

use std::fmt::Display;
use std::io;

use serde_json::{Value as Json, json};
use xwitness::{ErrorKind, Excerpt, Place};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub struct Error {
    pub kind: ErrorKind,
    pub message: String,
    pub help: Option<String>,
    pub excerpt: Option<Box<Excerpt>>,
}

impl Error {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), help: None, excerpt: None }
    }

    /// A failure to `verb` the file `name`.
    pub fn io(verb: &str, name: impl Display, fault: &io::Error) -> Self {
        let code = fault.raw_os_error().map(|code| format!(" (os error {code})")).unwrap_or_default();
        Self::new(ErrorKind::Io, format!("cannot {verb} {name}: {}", fault.to_string().replace(&code, "")))
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// The reason for the verdict `unknown`, if neither the input nor the call is at fault.
    pub fn unknown_reason(&self) -> Option<String> {
        let place = self.excerpt.as_ref().map(|excerpt| format!("{}: ", excerpt.place)).unwrap_or_default();
        match self.kind {
            ErrorKind::Stopped | ErrorKind::Undecided => Some(self.message.clone()),
            ErrorKind::Internal => Some(format!("a bug in xwitness, please report it: {place}{}", self.message)),
            _ => None,
        }
    }

    pub fn to_json(&self) -> Json {
        let mut object = json!({"kind": format!("{:?}", self.kind).to_lowercase(), "message": self.message});
        if let Some(Place { file, line, column, .. }) = self.excerpt.as_ref().map(|excerpt| &excerpt.place) {
            (object["file"], object["line"], object["column"]) = (json!(file), json!(line), json!(column));
        }
        if let Some(help) = &self.help {
            object["help"] = json!(help);
        }
        object
    }
}

impl From<&xwitness::Error> for Error {
    fn from(error: &xwitness::Error) -> Self {
        let (help, excerpt) = (error.help().map(str::to_owned), error.excerpt().map(Box::new));
        Self { help, excerpt, ..Self::new(error.kind(), error.message()) }
    }
}

impl From<xwitness::Error> for Error {
    fn from(error: xwitness::Error) -> Self {
        Self::from(&error)
    }
}
